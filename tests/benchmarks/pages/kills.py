"""Kills the server at random moments while browsers finish run after run, and checks the store after each kill.

python -m tests.benchmarks.pages.kills [--kills 20]
"""

import argparse
import asyncio
import itertools
import random
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from websockets.exceptions import ConnectionClosed

from moql_core.formats.benchmark import bundled
from moql_core.methods.catalogue import DEFAULT_METHOD
from moql_core.methods.solver import solve
from moql_core.runs.status import Status
from moql_core.runs.storage.database import FILE_NAME
from moql_core.runs.storage.store import Store

from ...browser.driving import harness
from .socket_client import Client, link, server_process

BUSY_BROWSERS = 3
LONGEST_LIFE_SECONDS = 2.0


async def life(address, clients, seeds, cycles, seconds, finished):
    """One browser has a long run, and the others short ones. The kill comes `seconds` after the first of these ends."""
    going = asyncio.Event()

    async def work(client, pace):
        client.address = address
        with suppress(ConnectionClosed, OSError):
            async with client.connected():
                for seed in seeds:
                    name = f"la{seed % 10 + 1:02}"
                    front = list(solve(bundled.load(name), cycles=cycles, seed=seed, workers=1).front.points)
                    await client.visit(link(name, seed, cycles * (100 if pace else 1), pace=pace))
                    # The front tells this run's "Finished" from a drawing of the last one that is still on its way.
                    await client.until(lambda front=front: client.status == "Finished" and client.front == front)
                    finished[client.owner, seed] = front
                    going.set()

    async with asyncio.TaskGroup() as group:
        for number, client in enumerate(clients):
            group.create_task(work(client, pace=0 if number else 120))
        await going.wait()
        await asyncio.sleep(seconds)
        server_process(address).kill()


def audit(folder, clients, finished, verified):
    """The runs that a page showed as finished and that the store lacks, and the number of interrupted ones."""
    store, found, interrupted = Store(folder), set(), 0
    store.check()
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    for client in clients:
        for row in store.summaries(client.owner):
            if row not in verified:
                verified[row] = list(store.get(client.owner, row.id)[1].front.points)
            interrupted += row.status is Status.INTERRUPTED
            if row.status is Status.FINISHED and finished.get((client.owner, row.seed)) == verified[row]:
                found.add((client.owner, row.seed))
    return finished.keys() - found, interrupted


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, seeds, finished, verified, lost, mid_write = random.Random(options.seed), itertools.count(), {}, {}, set(), 0
    cycles = solve(bundled.load("la05"), DEFAULT_METHOD, seconds=0.02).cycles
    clients = [Client("", poll_seconds=0.1) for _ in range(1 + BUSY_BROWSERS)]
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data")
        for _ in range(options.kills):
            with harness.dashboard(folder) as address:
                asyncio.run(life(address, clients, seeds, cycles, rng.uniform(0, LONGEST_LIFE_SECONDS), finished))
            mid_write += (data / f"{FILE_NAME}-journal").exists()
            missing, interrupted = audit(data, clients, finished, verified)
            lost |= missing
    print(f"{options.kills} kills, {mid_write} of them in mid-write; the store opened and passed its check each time")
    print(f"{interrupted} interrupted runs reopened with a verified front")
    print("MISSED" if lost else "met   ", f"finished runs lost: {len(lost)} of {len(finished)}")
    raise SystemExit(bool(lost))


if __name__ == "__main__":
    main()
