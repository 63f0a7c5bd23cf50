"""The real command, with nobody reading its output or no room for it."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

from moql_core.formats.runfile.run_file import load_run

SOLVE = "solve ft06 --method rules --choose soonest --out a.moql --workbook a.xlsx --report a.html --csv a.csv"


def moql(line, folder, stdout, stderr=subprocess.PIPE):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    command = [sys.executable, "-m", "moql_core.cli", *line.split()]
    return subprocess.run(command, cwd=folder, env=environment, stdout=stdout, stderr=stderr, text=True)


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        yield pipe


@pytest.fixture
def full_disk():
    if sys.platform != "linux":
        pytest.skip("Only Linux has a device that is always full.")
    with Path("/dev/full").open("wb") as device:
        yield device


def assert_all_written(folder):
    saved = load_run((folder / "a.moql").read_bytes())
    assert saved.chosen == saved.run.front[0].point
    assert "Summary" in openpyxl.load_workbook(folder / "a.xlsx").sheetnames
    assert (folder / "a.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
    assert len((folder / "a.csv").read_bytes().splitlines()) == 1 + 36


def test_a_closed_pipe_on_both_streams_loses_no_file(tmp_path):
    with closed_pipe() as pipe:
        assert moql(SOLVE, tmp_path, pipe, pipe).returncode == 141
    assert_all_written(tmp_path)


def test_a_full_standard_output_is_an_error_that_loses_no_file(tmp_path, full_disk):
    result = moql(f"{SOLVE} --json", tmp_path, full_disk)
    assert result.returncode == 2
    assert result.stderr.endswith("Error: standard output: it cannot be written (No space left on device)\n")
    assert "Traceback" not in result.stderr
    assert_all_written(tmp_path)


@pytest.mark.parametrize("line", ["--help", "instances"])
def test_a_closed_pipe_ends_any_command_quietly(line, tmp_path):
    with closed_pipe() as pipe:
        result = moql(line, tmp_path, pipe)
    assert (result.returncode, result.stderr) == (141, "")


def test_a_full_standard_error_changes_neither_the_output_nor_the_exit_code(tmp_path, full_disk):
    listed = moql("runs list --json", tmp_path, subprocess.PIPE, full_disk)
    assert (listed.returncode, listed.stdout) == (0, '{"format": 1, "runs": []}\n')
    assert moql("instances zz", tmp_path, subprocess.PIPE, full_disk).returncode == 2
