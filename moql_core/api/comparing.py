"""`compare`, from Python."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..analysis.fronts import comparison
from .results import offering

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


class Comparison(comparison.Comparison):
    """A Score for each front, and the front of them all."""

    def to_frame(self) -> pd.DataFrame:
        """A row of scores for each front."""
        from .frames import comparison_frame

        return comparison_frame(self)

    def plot(self) -> Figure:
        """All the fronts in one plane."""
        from .figures import comparison_plot

        return comparison_plot(self)


compare = offering(Comparison, comparison.compare)
