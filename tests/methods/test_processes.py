"""Child processes: none outlives its parent, and none shares its pipes with a library."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from moql_core.methods import processes

PATIENCE_SECONDS = 120
PARENT = """
import sys
from moql_core.methods.processes import start_module
child = start_module(sys.argv[1])
print(child.pid, flush=True)
sys.stdin.read()
"""
CHILD = """
import sys
from moql_core.methods.processes import connect_to_parent
parent = connect_to_parent()
print("a library's remark", flush=True)
parent.send((parent.receive(), sys.stdin.read()))
while True:
    pass
"""


@pytest.mark.parametrize("module", ["methods.precompile", "methods.exact.worker", "studies.worker"])
def test_a_child_ends_with_its_killed_parent(module, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[2])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", PARENT, f"moql_core.{module}"], env=environment, **pipes) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        try:
            # The child has its parent's standard error, which closes when both have ended.
            assert parent.communicate(timeout=PATIENCE_SECONDS)[1] == b""
        except subprocess.TimeoutExpired:
            child.kill()
            raise
    assert not list(tmp_path.rglob("*.nbc")), "it went on compiling"


def test_a_busy_child_ends_when_its_input_closes_and_libraries_see_neither_pipe(tmp_path, monkeypatch):
    (tmp_path / "busy.py").write_text(CHILD)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with processes.start_module("busy") as child:
        try:
            child.stdin.write(pickle.dumps("task"))
            child.stdin.flush()
            assert pickle.load(child.stdout) == ("task", "")
            child.stdin.close()
            assert child.wait(PATIENCE_SECONDS) == 0
        finally:
            child.kill()


def test_the_parent_hears_an_answer_then_nothing_and_then_the_end(tmp_path, monkeypatch):
    (tmp_path / "busy.py").write_text(CHILD)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    child, task = processes.Child("busy"), "more than a pipe holds" * 10**5
    try:
        child.send(task)
        assert child.receive(PATIENCE_SECONDS) == (task, "")
        assert child.receive(0) is None
    finally:
        child.stop()
    assert child.receive(PATIENCE_SECONDS) is processes.ENDED


def test_on_windows_a_process_group_keeps_ctrl_c_from_the_child(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        patch.setattr(subprocess, "Popen", lambda command, **options: options)
        options = processes.start_module("any")
    assert (options["creationflags"], "process_group" in options) == (0x200, False)
