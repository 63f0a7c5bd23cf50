"""Where a training's trials run: on this computer's cores, or on a Dask cluster."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from ..methods.policy.training import Spread
from .backends import dask_client


@contextmanager
def over_cores(workers: int) -> Iterator[Spread]:
    with ThreadPoolExecutor(workers, "moql-training") as threads:
        yield threads.map


@contextmanager
def over_cluster(address: str) -> Iterator[Spread]:
    def on_worker(packed: bytes, numbers: list[int]) -> list[np.ndarray]:
        # It travels by value and its task as bytes, so that the scheduler need not have MOQL.
        return list(map(pickle.loads(packed), numbers))

    def spread(trial: Callable[[int], np.ndarray], numbers: list[int]) -> list[np.ndarray]:
        """A trial takes milliseconds, so each worker thread gets its share in one task."""
        packed, size = pickle.dumps(trial), -(-len(numbers) // max(1, sum(client.nthreads().values())))
        shares = [numbers[first : first + size] for first in range(0, len(numbers), size)]
        tasks = [client.submit(on_worker, packed, share, pure=False) for share in shares]
        return [slope for share in client.gather(tasks) for slope in share]

    with dask_client(address) as client:
        yield spread
