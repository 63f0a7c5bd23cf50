from datetime import UTC, datetime
from types import SimpleNamespace

from moql_core.ui.session import browser_clock


def test_a_browser_east_of_greenwich_is_ahead(monkeypatch):
    # A browser gives the minutes by which UTC is ahead of it.
    monkeypatch.setattr(browser_clock, "st", SimpleNamespace(context=SimpleNamespace(timezone_offset=-330)))
    saved = datetime(2027, 3, 1, 22, tzinfo=UTC).timestamp()
    assert browser_clock.browser_time(saved) == datetime(2027, 3, 2, 3, 30)
