"""What is left unread is judged by its cells. If it could change the plan, that is asked."""
