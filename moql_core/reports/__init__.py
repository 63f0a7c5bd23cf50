"""Private: a chosen schedule as tables, a workbook and a printable report."""
