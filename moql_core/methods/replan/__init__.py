"""The search in a shop with a baseline or with pins in time, around any of the methods."""
