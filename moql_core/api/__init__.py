"""Private: what `import moql_core` offers. It gives the lower layers' results their DataFrames, figures and files."""
