"""What the methods `to_frame`, `plot` and `save` do. model/notebook.py leads here."""

from .figures import comparison_plot, front_plot, schedule_plot
from .files import save_run
from .frames import comparison_frame, front_frame, schedule_frame

__all__ = [
    "comparison_frame",
    "comparison_plot",
    "front_frame",
    "front_plot",
    "save_run",
    "schedule_frame",
    "schedule_plot",
]
