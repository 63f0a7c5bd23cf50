"""The trained policy: its weights, how they are trained, and the method that follows them."""
