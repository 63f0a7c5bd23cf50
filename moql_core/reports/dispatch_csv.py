"""Every machine's dispatch list in one CSV file."""

from __future__ import annotations

from ..formats.csv_files import table_csv
from .handout import Handout
from .tables import joined


def dispatch_csv(handout: Handout) -> bytes:
    table = joined(handout.dispatch)
    rows = ([round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in table.rows)
    return table_csv(table.columns, rows)
