"""Private: shops from CSV files and workbooks, and back."""

from .files.recognition import looks_like_table
from .options import TableOptions
from .reader import read_tables
from .report import TableReport

__all__ = ["TableOptions", "TableReport", "looks_like_table", "read_tables"]
