"""Cores, and child processes that run a module of this package."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from typing import Any


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_module(module: str, **options: Any) -> subprocess.Popen[bytes]:
    """From this copy of the package, whatever the working folder holds. Ctrl-C reaches the parent alone."""
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    return subprocess.Popen([sys.executable, "-P", "-m", module], env=environment, start_new_session=True, **options)
