"""The What if page: scenarios on top of the open shop, and a date for a new order."""
