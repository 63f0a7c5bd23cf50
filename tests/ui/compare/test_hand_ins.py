import json

import pytest

import moql_core as moql
from moql_core.ui.shared.page_state.compare_state import MAX_HAND_INS, CompareState, with_hand_in, with_hand_ins
from tests.ui.pages import again, button, front_figure, open_page, opened, part, session_fixture  # noqa: F401


def test_a_class_hands_in_and_gets_one_table_and_one_chart(session):
    run = moql.solve(moql.read("ft06"), "rules")
    opened(session, run)
    table = moql.stored_front("ft06")[0].to_frame()
    files = {"cy.csv": table.drop(index=1).to_csv(), "ana.csv": table.to_csv(), "ben.csv": "Sorry"}
    page = open_page("pages/Compare.py")
    button(page, "Check schedules").click()
    (uploader,) = (each for each in again(page).file_uploader if each.accept_multiple_files)
    uploader.set_value([(name, text.encode(), "text/csv") for name, text in files.items()])
    rows = [cells[:3] for _, cells in part(again(page), "hand-ins")["rows"]]
    assert rows == [["cy.csv", "1 violation", ""], ["ana.csv", "valid", "55"], ["ben.csv", "unreadable", ""]]
    assert [each.value for each in page.text] == ["job J0, step 2: it is missing"]
    drawn = json.loads(part(page, "hand-in-chart")["figure"])["data"]
    assert [(trace["x"], trace["text"]) for trace in drawn if trace["meta"] == "hand-in"] == [([55], ["ana"])]

    page.segmented_control[0].set_value("Fronts")
    assert [each["x"] for each in front_figure(again(page))["data"] if each.get("name") == "Hand-ins"] == [[55]]
    button(page, "Remove 3 hand-ins").click()
    assert "Hand-ins" not in [each.get("name") for each in front_figure(again(page))["data"]]


def test_files_of_one_name_are_all_kept_but_none_twice():
    state = with_hand_ins(CompareState(), [("plan.csv", b"1"), ("plan.csv", b"2")])
    state = with_hand_in(with_hand_ins(state, [("plan.csv", b"1")]), "gone.csv")
    assert (state.hand_ins, state.hand_in) == ({"plan.csv": b"1", "plan.csv (2)": b"2"}, "plan.csv")
    with pytest.raises(moql.InputError, match="200 hand-ins at most"):
        with_hand_ins(state, [(str(k), b"") for k in range(MAX_HAND_INS)])
