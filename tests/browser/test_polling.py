"""A server that cannot keep up with its polls must still deliver every drawing that it makes."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from ..benchmarks.socket_client import Client, link

DRAWINGS = 15


async def poll_too_quickly(address):
    first, second = Client(address), Client(address)
    async with first.connected(), second.connected():
        await first.visit(link("la01", 1, 5_000, "random", run=False))
        await second.visit(link("la01", 1, 5_000, "random", pace=120))
        await second.until(lambda: second.front)
        second.poll_seconds = 0.002
        await second.until(lambda: second.drawings >= 2)
        second.drawings = second.dropped = 0
        await second.until(lambda: second.drawings + second.dropped >= DRAWINGS)
        dropped = second.dropped
        await second.press("Stop")
        await second.until(lambda: second.status == "Stopped")
    return dropped


def test_no_drawing_is_dropped_for_the_next_poll(server):
    # Playwright has this thread's event loop.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(asyncio.run, poll_too_quickly(server)).result() == 0
