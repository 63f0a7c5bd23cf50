"""The start rule's part for shops with setup phases, crews, nights, boxes and loads."""
