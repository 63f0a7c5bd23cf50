"""Where the command's studies run: on this computer's cores, or on a Dask cluster."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..methods.processes import Child
from ..model.errors import InputError
from ..model.plan.run import Settings
from ..model.shop.instance import Instance
from ..text.phrases import counted
from .runner import Submit
from .study import Result
from .worker import packed

CONNECT_SECONDS = 10
CLUSTER_RUNS_AT_ONCE = 256


class Backend(NamedTuple):
    submit: Submit
    at_once: int
    description: str


class _Core:
    """One worker process. Unlike in a process pool, its death fails no run but its own."""

    def __init__(self) -> None:
        self._process: Child | None = None
        self._closed = False

    def answer(self, task: bytes) -> Result:
        for _ in range(2):
            if self._closed:
                break
            process = self._process = self._process or Child(f"{__package__}.worker")
            process.send(task)
            answer = process.receive()
            if isinstance(answer, Result):
                return answer
            if isinstance(answer, str):
                raise InputError(answer)
            self._end()
        raise InputError("its worker process died twice, perhaps for want of memory")

    def close(self) -> None:
        self._closed = True
        self._end()

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            process.stop()


@contextmanager
def local_cores(workers: int) -> Iterator[Backend]:
    """Each thread of a pool feeds a process of its own."""
    cores, own = [_Core() for _ in range(workers)], threading.local()
    unclaimed = cores.copy()

    def submit(instance: Instance, settings: Settings) -> Future[Result]:
        return threads.submit(lambda: own.core.answer(packed(instance, settings)))

    with ThreadPoolExecutor(workers, initializer=lambda: setattr(own, "core", unclaimed.pop())) as threads:
        try:
            yield Backend(submit, 2 * workers, counted(workers, "local core"))
        finally:
            for core in cores:
                core.close()


def dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('it needs the cluster extra: pip install "moql[cluster]"', "--scheduler") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})", "--scheduler") from None


@contextmanager
def dask_cluster(address: str) -> Iterator[Backend]:
    """Dask itself hands the runs of a worker that dies to the others."""

    def on_worker(task: bytes) -> Result:
        # The scheduler unpickles each task. A nested function travels by value, so that it need not have MOQL.
        from .worker import carry_out

        return carry_out(task)

    with dask_client(address) as client:
        executor, threads = client.get_executor(pure=False), sum(client.nthreads().values())

        def submit(instance: Instance, settings: Settings) -> Future[Result]:
            return executor.submit(on_worker, packed(instance, settings))

        size = counted(threads, "worker thread") if threads else "no worker yet; waiting for one"
        yield Backend(submit, max(CLUSTER_RUNS_AT_ONCE, 2 * threads), f"the cluster at {address} ({size})")
