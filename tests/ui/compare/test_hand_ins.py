import json
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.ui.state.compare_state import MAX_HAND_INS, CompareState, with_hand_in, with_hand_ins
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

    button(page, "Remove").click()
    assert [cells[0] for _, cells in part(again(page), "hand-ins")["rows"]] == ["ana.csv", "ben.csv"]

    page.segmented_control[0].set_value("Fronts")
    assert [each["x"] for each in front_figure(again(page))["data"] if each.get("name") == "Hand-ins"] == [[55]]
    button(page, "Remove 2 hand-ins").click()
    assert "Hand-ins" not in [each.get("name") for each in front_figure(again(page))["data"]]


def test_hand_ins_and_fronts_come_back_with_their_instance_until_they_are_removed(session):
    def restarted():
        session.page_state.change(lambda _: None)
        return open_page("pages/Compare.py")

    page = restarted()
    page.file_uploader[-1].set_value(("paper.csv", b"makespan,total flow time\n600,4500.5\n", "text/csv"))
    button(again(page), "Check schedules").click()
    (uploader,) = (each for each in again(page).file_uploader if each.accept_multiple_files)
    uploader.set_value([("ana.csv", moql.stored_front("la03")[0].to_frame().to_csv().encode(), "text/csv")])
    again(page)
    (before,) = session.page_state.value.compared.values()
    assert {"paper.csv", "Hand-ins"} <= {each.get("name") for each in front_figure(restarted())["data"]}
    (after,) = session.page_state.value.compared.values()
    assert (after.uploads, after.hand_ins) == (before.uploads, before.hand_ins)

    session.page_state.change(lambda state: replace(state, instance=moql.read("ft06")))
    page = open_page("pages/Compare.py")
    assert "Kept with la03: paper.csv, 1 hand-in." in [each.value.replace("\\", "") for each in page.caption]
    button(page, "Remove").click().run()
    restarted()
    assert (session.page_state.value.compared, session.stored_size()) == ({}, 0)


def test_files_of_one_name_are_all_kept_but_none_twice():
    files = [("plan.csv", b"1"), ("plan.csv", b"2"), ("plan.csv", b"2"), ("copy.csv", b"1")]
    state = with_hand_ins(CompareState(), "ft06", files)
    state = with_hand_in(with_hand_ins(state, "ft06", files), "gone.csv")
    assert (state.hand_ins, state.hand_in) == ({"plan.csv": b"1", "plan.csv (2)": b"2", "copy.csv": b"1"}, "plan.csv")
    with pytest.raises(moql.InputError, match="200 hand-ins at most"):
        with_hand_ins(state, "ft06", [(str(k), b"") for k in range(MAX_HAND_INS)])
