"""What all owners' runs are executed with."""

from __future__ import annotations

from .compiler import Compiler
from .limits import Limits
from .pool import Pool


class Executor:
    def __init__(self, limits: Limits, workers: int) -> None:
        self.limits = limits
        self.pool = Pool(workers, polite=limits.shared)
        self.compiler = Compiler(on_ready=self.pool.wake)
