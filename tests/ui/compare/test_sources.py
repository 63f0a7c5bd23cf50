from dataclasses import replace

import moql_core as moql
from moql_core.ui.state.compare_state import MAX_RUNS, CompareState
from moql_core.ui.state.owner_state import Selection
from moql_core.ui.views.point_facts import STORED_LABEL
from tests.ui.pages import again, open_page, opened, page_text, session_fixture  # noqa: F401

SHOP = moql.read("ft06")


def run(**changes):
    return moql.solve(SHOP, "moql", **{"cycles": 1, "alpha": 0.5, "gamma": 0.3, **changes})


def test_saved_runs_begin_with_what_differs_and_pasa_pushes_none_out(session):
    changes = {"epsilon": 0.9}, {"seed": 2}, {"cycles": 7}, {"seed": 3}, {"seed": 3}
    ids = tuple(session.keep(run(**each)).id for each in changes)
    opened(session, run())
    page = open_page("pages/Compare.py")
    firsts = [option.partition(" · ")[0] for option in page.multiselect[0].options]
    assert firsts[::-1] == ["epsilon 0.9", "seed 2", "7 cycles", ids[3][:4], ids[4][:4]]
    assert not page.button(key="run-pasa").disabled
    session.page_state.change(lambda state: replace(state, compared={SHOP.fingerprint: CompareState(ids[:MAX_RUNS])}))
    assert again(page).button(key="run-pasa").disabled


def test_a_selection_ends_with_its_front(session):
    opened(session, run())
    picked = Selection(moql.stored_front("ft06")[0], STORED_LABEL)
    session.page_state.change(lambda state: replace(state, selection=picked))
    page = open_page("pages/Compare.py")
    assert STORED_LABEL in page_text(page)
    next(each for each in page.toggle if each.label == STORED_LABEL).set_value(False)
    assert STORED_LABEL not in page_text(again(page))
    assert session.page_state.value.selection is None
