"""Memory of the server over many runs, one after another, on la01-la10 in turn, with a reload now and then.

python -m tests.benchmarks.pages.many_runs [--runs 300] [--cycles N] [--shared]
"""

import argparse
import asyncio
import tempfile
from pathlib import Path

from moql_core.formats.benchmark import bundled
from moql_core.methods.catalogue import DEFAULT_METHOD
from moql_core.methods.solver import solve
from moql_core.runs.storage.store import LOCAL_OWNER, Store

from ...browser.driving import harness
from .socket_client import Client, link, resident_megabytes, server_process

RUNS_PER_VISIT = 10
SECONDS_PER_RUN = 0.05


async def run_all(client, server, count, cycles, method):
    memory = []
    while len(memory) < count:
        async with client.connected():
            for seed in range(len(memory), min(count, len(memory) + RUNS_PER_VISIT)):
                await client.visit(link(f"la{seed % 10 + 1:02}", seed, cycles, method))
                await client.until(lambda: client.status == "Finished")
                await client.click(client.front[0])
                memory.append(resident_megabytes(server))
    return memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    parser.add_argument("--method", default=DEFAULT_METHOD)
    parser.add_argument("--cycles", type=int, help=f"default: what takes {SECONDS_PER_RUN} s")
    parser.add_argument("--shared", action="store_true")
    options = parser.parse_args()
    cycles = options.cycles or solve(bundled.load("la05"), options.method, seconds=SECONDS_PER_RUN).cycles
    with tempfile.TemporaryDirectory() as folder, harness.dashboard(folder, options.shared) as address:
        client = Client(address, poll_seconds=0.1)
        memory = asyncio.run(run_all(client, server_process(address), options.runs, cycles, options.method))
        saved = len(Store(Path(folder, "data")).summaries(client.owner if options.shared else LOCAL_OWNER))
    settled = options.runs // 10
    base, peak = memory[settled - 1], max(memory[settled - 1 :])
    print(f"{options.runs} runs of {options.method}, {cycles:,} cycles each; {saved} saved")
    print("MB after every", settled, "runs:", *(f"{value:.0f}" for value in memory[settled - 1 :: settled]))
    met = peak <= 1.1 * base and saved == options.runs
    print("met   " if met else "MISSED", f"growth after the first {settled}: {peak / base - 1:+.1%} (10% at most)")
    raise SystemExit(0 if met else 1)


if __name__ == "__main__":
    main()
