"""A browser without the drawing: it speaks Streamlit's websocket protocol to Solve, and polls as the page would."""

import asyncio
import hashlib
import json
import re
import secrets
import time
from contextlib import asynccontextmanager, suppress

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from moql_core.methods.catalogue import DEFAULT_METHOD
from moql_core.ui.session.key_cookie import COOKIE, KEY_BYTES

PATIENCE_SECONDS = 180


def link(instance, seed, cycles, method=DEFAULT_METHOD, pace=0, run=True):
    return f"instance={instance}&method={method}&seed={seed}&cycles={cycles}&pace={pace}" + "&run=1" * run


def server_process(address):
    """The dashboard that this process started on that port."""
    return next(child for child in psutil.Process().children() if address.rsplit(":", 1)[1] in child.cmdline())


def resident_megabytes(process):
    return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]) / 2**20


class Client:
    """`status`, `cycles`, `front` and `gantt` are what the page shows now. `errors` are its exceptions and refusals."""

    def __init__(self, address, poll_seconds=None):
        self.key = secrets.token_urlsafe(KEY_BYTES)
        self.owner = hashlib.sha256(self.key.encode()).hexdigest()
        self.address, self.poll_seconds = address, poll_seconds
        self.errors, self.drawings, self.dropped = [], 0, 0
        self.forget_run()

    def forget_run(self):
        self.status, self.cycles, self._figures = "", 0, {}

    @property
    def front(self):
        traces = [trace for trace in self._traces("front") if trace.get("meta") == "run"]
        return [point for trace in traces for point in zip(trace["x"], trace["y"], strict=True)]

    @property
    def gantt(self):
        """The makespan and total flow time that the bars give."""
        ends = {}
        for trace in self._traces("gantt"):
            if trace.get("meta") == "operations":
                for (job, _), start, length in zip(trace["customdata"], trace["base"], trace["x"], strict=True):
                    ends[job] = max(ends.get(job, 0), start + length)
        return (max(ends.values()), sum(ends.values())) if ends else None

    @asynccontextmanager
    async def connected(self):
        address, cookie = self.address.replace("http", "ws"), {"Cookie": f"{COOKIE}={self.key}"}
        options = {"subprotocols": ["streamlit"], "additional_headers": cookie, "max_size": None, "proxy": None}
        async with connect(f"{address}/_stcore/stream", **options) as self._socket:
            self._query, self._page, self._widgets, self._ids, self._cache, self._polls = "", "", {}, {}, {}, {}
            self._changed, self._page_runs = asyncio.Event(), 0
            self._listener = asyncio.create_task(self._listen())
            try:
                yield self
            finally:
                self._stop_polling()
                self._listener.cancel()

    async def visit(self, query):
        self.forget_run()
        self._query, self._widgets, before = query, {}, self._page_runs
        await self._rerun()
        await self.until(lambda: self._page_runs > before)

    async def press(self, label):
        await self._rerun(trigger=WidgetState(id=self._ids[label][0], trigger_value=True))

    async def click(self, point):
        """Returns the seconds until the Gantt chart shows that point."""
        began, (widget, fragment) = time.perf_counter(), self._ids["front"]
        pick = {"pick": {"id": f"run:{point[0]}:{point[1]}", "at": time.time_ns() // 10**6}}
        self._widgets[widget] = WidgetState(id=widget, json_value=json.dumps(pick))
        await self._rerun(fragment)
        await self.until(lambda: self.gantt == point)
        return time.perf_counter() - began

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                if self.errors:
                    raise RuntimeError(self.errors)
                if self._listener.done():
                    raise self._listener.exception() or ConnectionError("the server closed the connection")
                self._changed.clear()
                await self._changed.wait()

    def _traces(self, key):
        if isinstance(data := self._figures.get(key, []), str):
            data = self._figures[key] = json.loads(json.loads(data)["figure"])["data"]
        return data

    async def _rerun(self, fragment="", trigger=None, automatic=False):
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_script_hash = self._query, self._page
        state.fragment_id, state.is_auto_rerun = fragment, automatic
        state.widget_states.widgets.extend([*self._widgets.values(), *filter(None, [trigger])])
        state.cached_message_hashes.extend(list(self._cache)[-40:])
        await self._socket.send(message.SerializeToString())

    async def _poll(self, fragment, seconds):
        with suppress(ConnectionClosed):
            while True:
                await asyncio.sleep(self.poll_seconds or seconds)
                await self._rerun(fragment, automatic=True)

    def _stop_polling(self, fragments=None):
        for fragment in list(self._polls) if fragments is None else fragments:
            if poll := self._polls.pop(fragment, None):
                poll.cancel()

    async def _listen(self):
        try:
            async for data in self._socket:
                self._take(ForwardMsg.FromString(data))
        finally:
            self._changed.set()

    def _take(self, message):
        if message.WhichOneof("type") == "ref_hash":
            message = self._cache.pop(message.ref_hash)
        if message.metadata.cacheable:
            self._cache[message.hash] = message
        match message.WhichOneof("type"):
            case "new_session":
                self._page = message.new_session.page_script_hash
                if not message.metadata.run.fragment_ids:
                    self._stop_polling()
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "auto_rerun":
                fragment = message.auto_rerun.fragment_id
                self._stop_polling([fragment])
                self._polls[fragment] = asyncio.create_task(self._poll(fragment, message.auto_rerun.interval))
            case "stop_auto_rerun":
                self._stop_polling(message.stop_auto_rerun.fragment_ids)
            case "delta":
                self._see(message.delta.new_element, message.delta.fragment_id)
            case "script_finished":
                self._page_runs += message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
                if message.metadata.delivery.dropped_fragment_ids:
                    self.dropped += 1
                elif message.script_finished == ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY:
                    self.drawings += 1
                self._changed.set()

    def _see(self, element, fragment):
        match element.WhichOneof("type"):
            case "exception":
                self.errors.append(element.exception.message)
            case "alert" if element.alert.format in (element.alert.ERROR, element.alert.WARNING):
                self.errors.append(element.alert.body)
            case "button":
                self._ids[element.button.label] = element.button.id, fragment
            case "markdown":
                body = element.markdown.body
                if status := re.match(r":\w+-badge\[(Running|Finished|Stopped|Paused|Failed|Interrupted)]", body):
                    self.status = status[1]
                    if cycles := re.search(r"([\d,]+) cycle", body):
                        self.cycles = int(cycles[1].replace(",", ""))
            case "bidi_component":
                key = element.bidi_component.id.rsplit("-", 1)[1]
                self._ids[key], self._figures[key] = (element.bidi_component.id, fragment), element.bidi_component.json
