"""What the methods `to_frame`, `plot` and `save` do. model/notebook.py leads here."""

from .figures import comparison_plot, front_plot, schedule_plot
from .files import save_run
from .frames import comparison_frame, front_frame, instance_frame, schedule_frame
from .q_tables import q_table_frame

__all__ = [
    "comparison_frame",
    "comparison_plot",
    "front_frame",
    "front_plot",
    "instance_frame",
    "q_table_frame",
    "save_run",
    "schedule_frame",
    "schedule_plot",
]
