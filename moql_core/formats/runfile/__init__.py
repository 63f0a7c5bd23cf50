"""The run file, which holds a run with its shop."""
