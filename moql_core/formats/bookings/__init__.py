"""A shop's log of bookings: who worked on which order, on which machine, from when to when."""
