"""For maintainers: the programs that make what sample_instances/ holds."""
