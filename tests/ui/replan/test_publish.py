"""Publishing on the Plan page."""

import moql_core as moql
from moql_core.formats.benchmark import bundled
from tests.ui.pages import again, button, open_page, opened, session_fixture  # noqa: F401
from tests.welding import RUN, SCHEDULE


def test_publishing_saves_the_shop_and_keeps_the_chosen_schedule_as_its_baseline(session):
    opened(session, RUN)
    page = open_page("pages/Plan.py")
    button(page, "Publish").click()
    again(page)
    (shop,) = session.shops.entries()
    (entry,) = session.plans.entries(shop.id)
    (schedule,) = session.plans.run(entry.id).front
    assert (shop.name, schedule.instance) == ("welding", SCHEDULE.instance)
    assert "Publish" not in [each.label for each in page.button]


def test_a_benchmark_has_nothing_to_publish(session):
    opened(session, moql.solve(bundled.load("la01"), "random", cycles=1))
    assert "Publish" not in [each.label for each in open_page("pages/Plan.py").button]
