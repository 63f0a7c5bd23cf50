from types import SimpleNamespace

import pytest

from moql_core.ui.views import polling


@pytest.mark.parametrize("pages, seconds", [(0, 0.5), (10, 0.5), (33, 1.5), (500, 5.0)])
def test_polls_slow_down_as_the_room_fills(monkeypatch, pages, seconds):
    monkeypatch.setattr(polling, "service", lambda: SimpleNamespace(open_pages=pages))
    assert polling.poll_seconds() == seconds
