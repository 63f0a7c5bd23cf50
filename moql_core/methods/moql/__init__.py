"""MOQL as published: one Q-learning agent per machine."""
