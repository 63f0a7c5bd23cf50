"""Every run is saved by itself: list, name, reopen, compare, delete, download and upload them."""

from moql_core.ui.runs import run_list as runs_list
from moql_core.ui.runs import tools as runs_tools
from moql_core.ui.shared.frame import frame
from moql_core.ui.shared.owner import session

frame("Runs")
rows = session().listing()
found = runs_tools.toolbar(rows)
runs_tools.show_outcomes()
runs_list.show(found, any_saved=bool(rows))
runs_tools.show_storage()
