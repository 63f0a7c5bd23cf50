"""Numbers as programs hand them in."""

from __future__ import annotations

from typing import Any

import numpy as np


def plain_number(value: Any) -> Any:
    """A NumPy scalar as Python's own, which can be checked and stored. Anything else is unchanged."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating):
        return float(str(value))  # So that a float32's 0.1 is 0.1.
    return value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
