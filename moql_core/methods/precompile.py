"""Fills the kernels' cache from child processes, so that a server stays free to answer while they compile."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from subprocess import DEVNULL

from numba.core import event

from ..model.shop.instance import Instance
from .base import kind_of
from .kernels.compiling import is_cached
from .processes import Child, all_cores, connect_to_parent

NICENESS = 10  # A page that is opening meanwhile goes first.


def compile_apart(toy: Instance, callers: Mapping[Callable[[Instance], None], object]) -> None:
    """Each caller of kernels comes with the one that it calls last, and gets a process unless that one is cached.

    What the processes fail at is compiled here.
    """
    with ExitStack() as stack:
        children = []
        missing = [caller for caller, last in callers.items() if not is_cached(last, kind_of(toy))]
        for caller in missing if all_cores() > 1 else ():
            stack.enter_context(event.trigger_event("numba:compile"))  # For whoever tells the user.
            with suppress(OSError):
                children.append(child := Child(__name__, stderr=DEVNULL))
                stack.callback(child.stop)
                child.send((caller, toy))
        for child in children:
            child.receive()
    for caller in callers:
        caller(toy)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(NICENESS)
    parent = connect_to_parent()
    caller, toy = parent.receive()
    caller(toy)
    parent.send("compiled")
