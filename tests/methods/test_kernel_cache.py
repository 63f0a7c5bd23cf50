"""The cache of compiled kernels, on a kernel small enough to compile many times."""

import importlib.util
import os
import sys

import pytest

from moql_core.methods.kernels.cache import _cache_folder
from moql_core.methods.kernels.compiling import is_cached

SOURCE = """
from moql_core.methods.kernels.compiling import kernel

@kernel
def twice(value):
    return 2 * value
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, root):
    """Imports and calls the kernel as a new process would, and tells whether it was loaded or compiled."""
    source = tmp_path / "tiny.py"
    source.write_text(SOURCE)

    def start():
        spec = importlib.util.spec_from_file_location("tiny", source)
        module = importlib.util.module_from_spec(spec)
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "tiny", module)
            spec.loader.exec_module(module)
            start.was_cached = is_cached(module.twice)
            assert module.twice(21) == 42
        return "loaded" if module.twice.stats.cache_hits else "compiled"

    return start


def refuse_writing(monkeypatch):
    """File modes would not stop root."""

    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    monkeypatch.setattr(os, "replace", refuse)


def test_a_kernel_is_compiled_once(start):
    assert (start(), start.was_cached) == ("compiled", False)
    assert (start(), start.was_cached) == ("loaded", True)


DAMAGES = {
    "empty": lambda data: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "zeros inside": lambda data: data[: len(data) // 2] + bytes(64) + data[len(data) // 2 + 64 :],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_cache_is_compiled_again_and_mended(start, root, suffix, damage, caplog):
    start()
    (file,) = root.glob(f"*/*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert [start(), start()] == ["compiled", "loaded"]
    assert not caplog.messages


def test_a_read_only_cache_is_used_and_may_even_be_damaged(start, root, monkeypatch, caplog):
    start()
    refuse_writing(monkeypatch)
    assert start() == "loaded"
    next(root.glob("*/*.nbi")).write_bytes(b"")
    assert start() == "compiled"
    assert "Permission denied" in caplog.text


def test_without_a_place_for_the_cache_it_says_so_once_and_keeps_nothing_elsewhere(start, root, caplog):
    root.write_text("a file is in the way")
    assert [start(), start()] == ["compiled", "compiled"]
    (warning,) = caplog.messages
    assert f"cannot be kept in {root}" in warning
    assert not list(root.parent.rglob("*.nbi"))


def test_a_change_counts_in_any_file_that_a_kernel_can_call_and_in_no_other(tmp_path):
    def folder(copy, far, apart):
        files = {
            "own/top.py": "from ..near import a",
            "near.py": "from .far import b",
            "far.py": far,
            "apart.py": apart,
        }
        for name, text in files.items():
            (tmp_path / copy / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / copy / name).write_text(text)
        return _cache_folder(tmp_path / copy / "own/top.py")

    assert folder("a", "b = 1", "c = 1") == folder("b", "b = 1", "c = 2") != folder("c", "b = 2", "c = 1")
