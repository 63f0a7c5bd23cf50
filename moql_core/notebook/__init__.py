"""Private: what the Python API adds for notebooks, such as DataFrames, figures and files."""
