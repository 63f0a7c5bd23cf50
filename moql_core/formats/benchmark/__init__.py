"""Benchmark text files, and the instances that come with MOQL."""
