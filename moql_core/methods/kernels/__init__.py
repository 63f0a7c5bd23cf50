"""Compiled parts that the methods share."""
