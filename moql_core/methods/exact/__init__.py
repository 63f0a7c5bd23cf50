"""Proofs with CP-SAT. `worker` and the model import OR-Tools, and they run in a process of their own."""
