"""Compiles kernels in the background, those that someone waits for first."""

from __future__ import annotations

import gc
import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from numba.core import event

from ...methods.base import TOYS, kind_of
from ...methods.catalogue import BENCHMARK_METHOD, DEFAULT_METHOD, FIRST_CYCLE, METHODS, compile_kernels, is_compiled
from ...methods.kernels.cache import ShopKind
from ...methods.plus.precompile import compiled_kernels
from ...methods.replan.commitments import is_replan
from ...methods.replan.method import with_late_baseline
from ...methods.risk.method import is_sampled
from ...model.shop.instance import Instance

log = logging.getLogger(__name__)


class _Kernels(NamedTuple):
    """A method has a set for each kind of shop. Replans and spreads need some more."""

    method: str
    kind: ShopKind
    replans: bool = False
    is_sampled: bool = False

    @classmethod
    def of(cls, method: str, instance: Instance) -> _Kernels:
        return cls(method, kind_of(instance), is_replan(instance), is_sampled(instance))

    @property
    def toy(self) -> Instance:
        toy = replace(TOYS[self.kind], spread=0) if self.is_sampled else TOYS[self.kind]
        return with_late_baseline(toy) if self.replans else toy


def _in_stages(method: str) -> list[str]:
    kind = METHODS[method]
    return [FIRST_CYCLE, method] if kind.opens_early(kind.default_settings().parameters) else [method]


class _CompileWatch(event.Listener):
    """Numba announces a compile, but not the loading of a kernel from its cache."""

    seen = False

    def on_start(self, _: event.Event) -> None:
        self.seen = True

    def on_end(self, _: event.Event) -> None:
        pass


class Compiler:
    """Compiling takes no worker from the pool, so runs of the methods that are ready go on meanwhile."""

    def __init__(self, on_ready: Callable[[], None]) -> None:
        self._on_ready = on_ready
        self._queue: list[_Kernels] = []
        self._failed: set[_Kernels] = set()
        self._prepared = {ShopKind.PLAIN}
        self._lock = threading.Lock()
        self._watch = _CompileWatch()

    @property
    def pending(self) -> list[str]:
        return list(dict.fromkeys(kernels.method for kernels in filter(self._is_missing, self._queue)))

    @property
    def compiling(self) -> list[str]:
        """The pending methods, but none while they are only being loaded, which takes a moment."""
        return [method for method in self.pending if method != FIRST_CYCLE] if self._watch.seen else []

    @property
    def progress(self) -> tuple[int, int, ShopKind] | None:
        """The kernels done and in all, and for which shops, while MOQL+ is compiled. No other method takes long."""
        own = next((each for each in self._queue if each.method != FIRST_CYCLE and self._is_missing(each)), None)
        if not own or own.method != DEFAULT_METHOD:
            return None
        done, count = compiled_kernels(own.toy)
        return done, count + own.replans + own.is_sampled, own.kind

    def is_ready(self, method: str, instance: Instance) -> bool:
        """One that failed to compile is ready too: its run then fails, and says why."""
        return not self._is_missing(_Kernels.of(method, instance))

    def compile_all(self) -> None:
        """For plain shops. The kernels for special rules wait until such a shop is opened."""
        others = [name for name, kind in METHODS.items() if not kind.unavailable()]
        in_order = BENCHMARK_METHOD, *_in_stages(DEFAULT_METHOD), *others
        self._put_first([_Kernels(method, ShopKind.PLAIN) for method in in_order])

    def prepare_for(self, instance: Instance) -> None:
        """Start on the kernels for a kind of shop when the first such is opened. It will soon be solved."""
        if (kind := kind_of(instance)) not in self._prepared:
            self._prepared.add(kind)
            self.request(DEFAULT_METHOD, TOYS[kind])

    def request(self, method: str, instance: Instance) -> None:
        self._put_first([_Kernels.of(stage, instance) for stage in _in_stages(method)])

    def _is_missing(self, kernels: _Kernels) -> bool:
        return not (is_compiled(kernels.method, kernels.toy) or kernels in self._failed)

    def _put_first(self, wanted: list[_Kernels]) -> None:
        with self._lock:
            idle = not self._queue
            self._queue = list(dict.fromkeys([*filter(self._is_missing, wanted), *self._queue]))
            if idle and self._queue:
                self._watch.seen = False
                threading.Thread(target=self._compile_queue, name="moql-compiler", daemon=True).start()

    def _compile_queue(self) -> None:
        more = True
        while more:
            kernels = self._queue[0]
            try:
                with event.install_listener("numba:compile", self._watch):
                    compile_kernels(kernels.method, kernels.toy)
            except Exception:
                log.exception("Could not compile %s", kernels.method)
                self._failed.add(kernels)
            with self._lock:
                self._queue = [other for other in self._queue if other != kernels]
                more = bool(self._queue)
            self._on_ready()
        # Numba leaves so many lasting objects that each full collection would stall every page.
        gc.collect()
        gc.freeze()
