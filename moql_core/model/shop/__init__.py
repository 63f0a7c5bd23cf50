"""What a shop is: its parts, and what makes them valid."""
