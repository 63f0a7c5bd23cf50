import pytest

from .harness import NoChromiumError, find_chromium


def test_without_chromium_on_the_path_playwrights_own_is_used_or_the_cure_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    own = tmp_path / "own-browser"
    with pytest.raises(NoChromiumError, match="playwright install chromium"):
        find_chromium(str(own))
    own.touch()
    assert find_chromium(str(own)) == str(own)
