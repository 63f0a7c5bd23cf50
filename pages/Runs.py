"""Every run is saved by itself: list, name, reopen, compare, delete, download and upload them."""

from moql_core.ui import runs_list, runs_tools
from moql_core.ui.frame import frame
from moql_core.ui.owner import desk

frame("Runs")
rows = desk().listing()
found = runs_tools.toolbar(rows)
runs_tools.show_outcomes()
runs_list.show(found, any_saved=bool(rows))
runs_tools.show_storage()
