"""Private: shops from CSV files and workbooks, and back.

A table travels one way: files/ → values/ → layout/ → build/. None of these imports from a later one.
"""

from .files.recognition import looks_like_table
from .options import TableOptions
from .reader import read_tables
from .report import TableReport

__all__ = ["TableOptions", "TableReport", "looks_like_table", "read_tables"]
