"""When machines and people work."""
