"""A class on one shared server: all press Run at once on la01-la10, and click points while their runs go on.

    python -m tests.benchmarks.pages.classroom [--clients 30] [--work 1.0] [--pace 0] [--formulas]

One client is Chromium. At full speed the pool keeps every core busy, which is the worst case for the pages.
Clients and server share the machine, so the server has less of it than in a real room.
With --formulas, a class runs `moql`, and then one in which each student has rewards of their own.
"""

import argparse
import asyncio
import random
import re
import tempfile
import threading
import time
from contextlib import AsyncExitStack
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import TimeoutError as PageTimeout
from playwright.sync_api import expect

from moql_core.formats.benchmark import bundled
from moql_core.methods.catalogue import DEFAULT_METHOD
from moql_core.methods.solver import all_cores, solve

from ...browser.driving import actions, harness
from .socket_client import Client, link, resident_megabytes, server_process

INSTANCES = [f"la{number:02}" for number in range(1, 11)]
SECONDS_BETWEEN_CLICKS = 3
MOST_SLOWDOWN = 1.2
LOST_SECONDS = 5  # What a click counts as if it picks nothing, though its point is still there.
_IN_VIEW = """() => {
  const { data, _fullLayout: { xaxis, yaxis } } = document.querySelector(".st-key-front .js-plotly-plot");
  const within = (value, { range }) => range[0] < value && value < range[1];
  return data.filter(({ meta }) => meta === "run" || meta === "stored")
    .flatMap(({ x, y }) => x.map((across, k) => [across, y[k]]))
    .filter(([across, up]) => within(across, xaxis) && within(up, yaxis));
}"""


class Seat:
    """What one client saw. `moves` are the times of Run, of its first front, and of each later cycle count."""

    def __init__(self, alone, parameters=None):
        self.alone, self.moves, self.clicks, self.front = alone, [], [], None
        self.link = link(alone.instance.name, alone.settings.seed, alone.cycles, alone.settings.method, run=False)
        self.link += f"&{urlencode(parameters)}" if parameters else ""


async def simulated(client, seat, rng):
    async def click_now_and_then():
        while client.status == "Running":
            await asyncio.sleep(rng.uniform(0, 2 * SECONDS_BETWEEN_CLICKS))
            if client.status == "Running" and (others := [p for p in client.front if p != client.gantt]):
                seat.clicks.append(await client.click(rng.choice(others)))

    seat.moves.append(time.perf_counter())
    await client.press("Run")
    await client.until(lambda: client.front)
    clicking = asyncio.create_task(click_now_and_then())
    while True:
        seat.moves.append(time.perf_counter())
        if client.status != "Running":
            break
        await client.until(lambda shown=client.cycles: client.cycles != shown or client.status != "Running")
    await clicking
    await client.until(lambda: client.cycles == seat.alone.cycles or client.status != "Finished")
    seat.front = client.front


async def room(address, seats, pace, seated, go):
    clients = [Client(address) for _ in seats]
    async with AsyncExitStack() as stack:
        for client, seat in zip(clients, seats, strict=True):
            await stack.enter_async_context(client.connected())
            await client.visit(seat.link.replace("pace=0", f"pace={pace}"))
        seated.set()
        await asyncio.to_thread(go.wait)
        runs = (simulated(*pair, random.Random(k)) for k, pair in enumerate(zip(clients, seats, strict=True)))
        return [repr(outcome) for outcome in await asyncio.gather(*runs, return_exceptions=True) if outcome]


def real(page, seat, sent, errors):
    """A point may leave the front between aim and click, so the Gantt chart must show whichever the page picked."""
    status, rng, shown = page.locator(".st-key-status"), random.Random(0), None
    seat.moves.append(time.perf_counter())
    actions.press(page, "Run")
    actions.points(page)
    seat.moves.append(time.perf_counter())
    page.set_default_timeout(2_000 * LOST_SECONDS)
    while "Running" in status.inner_text():
        actions.chart(page, "front").hover()
        if others := [point for point in map(tuple, page.evaluate(_IN_VIEW)) if point != shown]:
            aim = rng.choice(others)
            place, before, began = actions.pixel(page, aim), len(sent), time.perf_counter()
            page.mouse.click(*place)
            while len(sent) == before and time.perf_counter() < began + LOST_SECONDS:
                page.wait_for_timeout(10)
            if len(sent) > before:
                shown = list(sent.values())[-1]
                try:
                    actions.wait_for_gantt(page, shown)
                except PageTimeout:
                    errors.append(f"a click on {shown} never reached the Gantt chart ({status.inner_text()})")
            if len(sent) > before or list(aim) in page.evaluate(_IN_VIEW):
                seat.clicks.append(time.perf_counter() - began)
        page.mouse.move(0, 0)  # The axes follow the front only while the pointer is away.
        page.wait_for_timeout(700)
    expect(status).to_contain_text(f"{seat.alone.cycles:,} cycles")
    actions.settle(page)
    page.wait_for_timeout(1_000)
    seat.front = actions.points(page)


def picks_sent(page):
    """Fills with each point that the page tells the server of, by the time of its click."""
    sent = {}

    def note(frame):
        for makespan, flow, at in re.findall(rb'"id":"\w+:(\d+):(\d+)","at":(\d+)', frame):
            sent[at] = int(makespan), int(flow)

    page.on("websocket", lambda socket: socket.on("framesent", note))
    return sent


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=30)
    parser.add_argument("--work", type=float, default=1.0, help="seconds that each run takes alone, on one core")
    parser.add_argument("--pace", type=float, default=0)
    parser.add_argument("--method", default=DEFAULT_METHOD)
    parser.add_argument("--formulas", action="store_true", help="compare a class on its own formulas with one on moql")
    options = parser.parse_args()
    method = "moql" if options.formulas else options.method
    alone = [
        solve(bundled.load(name), method, seconds=options.work, seed=seed, workers=1)
        for seed, name in enumerate(INSTANCES[: options.clients], 1)
    ]
    seats = [Seat(alone[k % len(alone)]) for k in range(options.clients)]
    met = hold_class(seats, options)
    if options.formulas:
        own = [with_own_formulas(seat.alone, number) for number, seat in enumerate(seats, 1)]
        met = all([met, hold_class(own, options), compare_clicks(seats, own)])
    raise SystemExit(0 if met else 1)


def with_own_formulas(published, number):
    """The same shop, seed and cycles. No two students have the same formulas."""
    formulas = {
        "reward": f"work_left / ({number} * duration + queue_work)",
        "final_reward": f"{number} * (average - objective)",
        "state": ("queue", "length", "progress")[number % 3],
    }
    seed, cycles = published.settings.seed, published.cycles
    return Seat(solve(published.instance, "moql", cycles=cycles, seed=seed, workers=1, **formulas), formulas)


def compare_clicks(published, own):
    clicks = ([click for seat in seats for click in seat.clicks] or [np.nan] for seats in (own, published))
    median, p95 = np.divide(*(np.percentile(each, [50, 95]) for each in clicks))
    met = max(median, p95) <= MOST_SLOWDOWN
    text = f"clicks with own formulas against moql: median {median:.2f}×, p95 {p95:.2f}× (at most {MOST_SLOWDOWN}×)"
    print("met   " if met else "MISSED", text)
    return met


def hold_class(seats, options):
    seated, go, errors, memory = threading.Event(), threading.Event(), [], []
    with tempfile.TemporaryDirectory() as folder, harness.dashboard(folder) as address, harness.chromium() as browser:
        server, page = server_process(address), harness.new_page(browser, base_url=address)
        sent = picks_sent(page)
        page.on("pageerror", lambda error: errors.append(error.message))
        actions.visit(page, "/?" + seats[0].link.replace("pace=0", f"pace={options.pace}"))
        page.locator("#moql-preparing").wait_for(state="detached", timeout=300_000)

        def others():
            errors.extend(asyncio.run(room(address, seats[1:], options.pace, seated, go)))

        def watch_memory():
            while crowd.is_alive():
                memory.append(resident_megabytes(server))
                time.sleep(0.5)

        (crowd := threading.Thread(target=others, daemon=True)).start()
        threading.Thread(target=watch_memory, daemon=True).start()
        assert seated.wait(300), "the clients could not open the page"
        began, cpu = time.perf_counter(), sum(server.cpu_times()[:2])
        go.set()
        real(page, seats[0], sent, errors)
        crowd.join()
        took, cpu = time.perf_counter() - began, sum(server.cpu_times()[:2]) - cpu
        errors += page.get_by_test_id("stException").all_inner_texts()
        errors += ["a traceback in the server's log"] * Path(folder, "server.log").read_text().count("Traceback")
    method = seats[0].alone.settings.method
    print(f"{options.clients} clients, {method}, {all_cores()} cores: {took:.0f} s, server CPU {cpu:.0f} s")
    return report(seats, errors, max(memory))


def report(seats, errors, memory):
    first = max(seat.moves[1] - seat.moves[0] for seat in seats if seat.moves[1:])
    still = max((b - a for seat in seats[1:] for a, b in pairwise(seat.moves[1:])), default=0)
    same = sum(seat.front == list(seat.alone.front.points) for seat in seats)
    lines = [
        (not errors, f"errors: {len(errors)} {errors[:3] or ''}"),
        (first < 3, f"Run to first front, slowest client: {first:.2f} s (under 3)"),
        (still < 3, f"longest time that a running page stood still: {still:.2f} s (under 3)"),
    ]
    for name, clicks in (("Chromium", seats[0].clicks), ("the others", [c for s in seats[1:] for c in s.clicks])):
        median, p95 = np.percentile(clicks or [np.nan], [50, 95])
        lines.append(
            (p95 < 0.5, f"click to Gantt, {name}: median {median:.2f} s, p95 {p95:.2f} s of {len(clicks)} (under 0.5)")
        )
    lines.append((memory < 2_000, f"server's peak memory: {memory:,.0f} MB (under 2,000)"))
    lines.append((same == len(seats), f"the same front as alone: {same} of {len(seats)}"))
    for met, text in lines:
        print("met   " if met else "MISSED", text)
    return all(met for met, _ in lines)


if __name__ == "__main__":
    main()
