"""A server that cannot keep up with its polls must still deliver every drawing that it makes."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack

from ..benchmarks.pages.socket_client import Client, link

PAGES = 6
DRAWINGS = 10


async def poll_too_quickly(address):
    clients = [Client(address) for _ in range(PAGES)]
    async with AsyncExitStack() as stack:
        for client in clients:
            await stack.enter_async_context(client.connected())
            await client.visit(link("la01", 1, 5_000_000, "random", pace=86_400))
            await client.until(lambda client=client: client.front)
        for client in clients:
            client.poll_seconds, client.drawings, client.dropped = 0.02, 0, 0
        for client in clients:
            await client.until(lambda client=client: client.drawings + client.dropped >= DRAWINGS)
        dropped = [client.dropped for client in clients]
        for client in clients:
            await client.press("Stop")
        return dropped


def test_no_drawing_is_dropped_for_the_next_poll(server):
    # Playwright has this thread's event loop.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(asyncio.run, poll_too_quickly(server)).result() == [0] * PAGES
