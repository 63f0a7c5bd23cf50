"""The daily loop: bring in today, replan from the published plan, and hand over what changes."""

from functools import partial

from moql_core.ui.planning.tabs import ADJUST, HAND_OVER, show_tabs
from moql_core.ui.replan.day import HISTORY, ORDERS, REPLAN, TODAY, open_day
from moql_core.ui.replan.details import adjust_tab, changes_tab, orders_tab
from moql_core.ui.replan.history import history_tab
from moql_core.ui.replan.search import replan_tab
from moql_core.ui.replan.today import today_tab
from moql_core.ui.views.frame import frame

frame("Replan")
if day := open_day():
    tabs = {
        TODAY: today_tab,
        REPLAN: replan_tab,
        ORDERS: orders_tab,
        ADJUST: adjust_tab,
        HAND_OVER: changes_tab,
        HISTORY: history_tab,
    }
    show_tabs("replan_tab", {name: partial(show, day) for name, show in tabs.items()})
