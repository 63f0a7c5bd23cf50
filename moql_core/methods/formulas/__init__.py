"""Rules, rewards and states that a user writes: as arithmetic over named quantities, or as Python functions."""
