"""The daily loop: bring in today, replan from the published plan, and hand over what changes."""

from moql_core.ui.replan.day import open_day
from moql_core.ui.replan.details import adjust_tab, changes_tab, orders_tab
from moql_core.ui.replan.history import history_tab
from moql_core.ui.replan.search import replan_tab
from moql_core.ui.replan.tabs import ADJUST, CHANGES, HISTORY, ORDERS, REPLAN, TODAY, page_tabs
from moql_core.ui.replan.today import today_tab
from moql_core.ui.shared.frame import frame

frame("Replan")
if day := open_day():
    tabs = {
        TODAY: today_tab,
        REPLAN: replan_tab,
        ORDERS: orders_tab,
        ADJUST: adjust_tab,
        CHANGES: changes_tab,
        HISTORY: history_tab,
    }
    for tab, show in zip(page_tabs(list(tabs)), tabs.values(), strict=True):
        if tab.open:
            with tab:
                show(day)
