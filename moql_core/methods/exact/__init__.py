"""Proofs with CP-SAT. Only `model` and `worker` import OR-Tools, and they run in a process of their own."""
