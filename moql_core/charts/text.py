"""Users' text in a chart."""

from __future__ import annotations

import html

_ENTITIES = str.maketrans({"#": "&#35;", "%": "&#37;", "$": "&#36;", "\n": " "})


def plain(text: str) -> str:
    """A user's text, escaped so that Plotly shows it as written and obeys no tag, template or formula in it."""
    return html.escape(text, quote=False).translate(_ENTITIES)
