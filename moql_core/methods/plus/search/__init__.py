"""MOQL+'s local searches and their moves."""
