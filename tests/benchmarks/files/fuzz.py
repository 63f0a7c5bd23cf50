"""Seeded mutations of the sample files, each under a cap on memory and on CPU time. Exits 1 if any goes wrong.

    python -m tests.benchmarks.files.fuzz [--count 100000] [--first 0] [--workers N] [--keep FOLDER]

A reader that crashes, hangs or runs out of memory takes only its own process, and the next mutation gets a new one.
It needs Linux for the caps.
"""

import argparse
import multiprocessing
import resource
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from moql_core import read, solve
from moql_core.methods.solver import all_cores

from ...support.mutations import mutated, outcome, samples

MEMORY_CAP = 512 * 2**20
"""On top of what the process holds once it has loaded everything."""
SECONDS_CAP = 5


def serve(seeds, pipe):
    samples()
    solve(read("ft06"), "rules")
    cap = psutil.Process().memory_info().vms + MEMORY_CAP
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for seed in seeds:
        case, began = mutated(seed), time.process_time()
        # Left unhandled, the signal also ends a hang inside compiled code.
        signal.setitimer(signal.ITIMER_PROF, SECONDS_CAP)
        try:
            result = outcome(case)
        except BaseException as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            result = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
        signal.setitimer(signal.ITIMER_PROF, 0)
        pipe.send((seed, case.kind, result, time.process_time() - began))


def supervised(seeds):
    context, rows = multiprocessing.get_context("spawn"), []
    while len(rows) < len(seeds):
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=serve, args=(seeds[len(rows) :], theirs), daemon=True)
        process.start()
        theirs.close()
        try:
            while True:
                rows.append(ours.recv())
        except EOFError:
            process.join()
        if process.exitcode > 0:
            sys.exit("The worker could not start.")
        if len(rows) < len(seeds):
            seed, name = seeds[len(rows)], signal.Signals(-process.exitcode).name
            rows.append((seed, mutated(seed).kind, "over the time cap" if name == "SIGPROF" else f"died of {name}", 0))
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--workers", type=int, default=all_cores())
    parser.add_argument("--keep", type=Path, help="a folder for the files that went wrong")
    args = parser.parse_args()
    seeds, began = range(args.first, args.first + args.count), time.perf_counter()
    with ThreadPoolExecutor(args.workers) as pool:
        shares = pool.map(supervised, [seeds[k :: args.workers] for k in range(args.workers)])
        rows = sorted(row for share in shares for row in share)
    counts, wrong = Counter(), defaultdict(list)
    for seed, kind, result, _ in rows:
        counts[kind, result if result in ("read", "refused") else "wrong"] += 1
        if result not in ("read", "refused"):
            wrong[kind, result].append(seed)
    print(f"{len(rows):,} mutations in {time.perf_counter() - began:.0f} s")
    print(
        f"Caps on each: {MEMORY_CAP // 2**20} MB and {SECONDS_CAP} s. The slowest took {max(r[3] for r in rows):.2f} s."
    )
    print(f"{'':8}{'read':>9}{'refused':>9}{'wrong':>9}")
    for kind in samples():
        print(f"{kind:8}" + "".join(f"{counts[kind, end]:9,}" for end in ("read", "refused", "wrong")))
    for (kind, result), found in wrong.items():
        print(f"{kind}: {result}: {len(found)} times, first with seeds {found[:5]}")
        if args.keep:
            args.keep.mkdir(exist_ok=True)
            case = mutated(found[0])
            (args.keep / f"{found[0]}-{case.name}").write_bytes(case.data)
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
