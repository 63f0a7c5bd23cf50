"""Run files, from Python."""

from __future__ import annotations

import os
from pathlib import Path

from ..formats.decoding import Source, source_bytes
from ..formats.runfile.run_file import dump_run, load_run
from ..formats.saving import check_writable, save
from ..model.errors import InputError
from ..model.run import Run


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"it must be a file's path, not {type(path).__name__}", "path")
    check_writable(Path(path))
    save(Path(path), dump_run(run))


def load(source: Source) -> Run:
    """The run in a run file, from its path or opened as binary. Every schedule in it is checked."""
    return load_run(source_bytes(source).data).run
