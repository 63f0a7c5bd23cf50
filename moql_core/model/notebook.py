"""The one way up through the layers: `front.plot()` and its like are done by `moql_core.notebook.methods`.

That module is loaded at the first call, so that the model itself needs neither pandas, Plotly nor the file formats.
"""

from importlib import import_module
from typing import Any


def methods() -> Any:
    return import_module("..notebook.methods", __package__)
