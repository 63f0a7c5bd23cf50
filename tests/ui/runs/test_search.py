import moql_core as moql
from tests.ui.pages import again, open_page, session_fixture  # noqa: F401


def test_the_search_finds_a_method_by_the_name_that_its_row_shows(session):
    ids = [session.keep(moql.solve(moql.read("ft06"), method, cycles=1)).id for method in ("moql", "pasa")]
    page = open_page("pages/Runs.py")
    page.text_input[0].set_value("MOQL as published")
    assert [each.key for each in again(page).checkbox] == [f"tick_{ids[0]}"]
