"""What becomes of a plan when its times vary."""
