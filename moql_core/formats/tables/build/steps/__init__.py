"""From rows to steps: their order, their links and their work."""
