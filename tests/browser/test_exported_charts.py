"""A chart that leaves the dashboard is shown with Plotly's own buttons."""

import moql_core as moql

from .driving import harness


def test_no_button_sends_a_chart_to_plotlys_cloud(browser, tmp_path):
    front = moql.stored_front("ft06")
    figures = [front.plot(), front[0].plot(), moql.compare(front).plot()]
    page = harness.new_page(browser)
    saved = tmp_path / "charts.html"
    saved.write_text("".join(f.to_html(include_plotlyjs=not k) for k, f in enumerate(figures)), encoding="utf-8")
    page.goto(saved.as_uri())
    page.wait_for_function("document.querySelectorAll('.modebar').length === 3")
    titles = page.locator(".modebar-btn").evaluate_all("buttons => buttons.map((button) => button.dataset.title)")
    page.context.close()
    assert titles.count("Zoom") == 3
    assert not [title for title in titles if "Share" in title or "cloud" in title.lower()]
