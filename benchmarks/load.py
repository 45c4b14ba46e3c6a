"""A class of thirty on a server of our own: real WebSocket connections over loopback, speaking Streamlit's protocol."""

import asyncio
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import psutil
import requests
from server import Server, dashboard
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from hedgelab.pages.components.site import PAGES

VISITORS, SECONDS, PAUSE = 30, 120, 10
SLIDING = [name for name in PAGES if name != "check"]
# Just inside the dashboard's limit on work.
LARGEST = "preset=heston&paths=390000&hedge1.rebalances=520&hedge2.rebalances=520&hedge3.rebalances=520&seed="


@dataclass
class Visitor:
    server: Server
    page: str
    query: str = ""
    rows: int = 0
    """How many rows the history that this visitor uploaded has."""
    waits: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    elements: list = field(default_factory=list)
    session: str = ""

    async def _next(self, socket: ClientConnection) -> ForwardMsg:
        return ForwardMsg.FromString(await asyncio.wait_for(socket.recv(), 180))

    async def rerun(self, socket: ClientConnection, *widgets: WidgetState) -> float:
        request, started = BackMsg(), time.perf_counter()
        request.rerun_script.page_name = self.page * (self.page != "lab")
        request.rerun_script.query_string = self.query
        request.rerun_script.widget_states.widgets.extend(widgets)
        await socket.send(request.SerializeToString())
        self.elements = []
        while (kind := (message := await self._next(socket)).WhichOneof("type")) != "script_finished":
            if kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "new_session":
                self.session = message.new_session.initialize.session_id
            elif kind == "delta":
                self.elements.append(message.delta.new_element)
        self.faults += [alert.body for alert in self.shown("alert") if alert.format == Alert.ERROR]
        self.faults += [exception.message for exception in self.shown("exception")]
        return time.perf_counter() - started

    def shown(self, kind: str) -> list:
        return [getattr(element, kind) for element in self.elements if element.HasField(kind)]

    async def upload(self, socket: ClientConnection) -> WidgetState:
        closes = 100 * np.exp(np.random.default_rng(self.rows).normal(0, 0.01, self.rows).cumsum())
        content = pd.DataFrame({"Date": pd.bdate_range("2000-01-03", periods=self.rows), "Close": closes}).to_csv(
            index=False
        )
        request = BackMsg()
        request.file_urls_request.file_names.append("prices.csv")
        request.file_urls_request.session_id = self.session
        await socket.send(request.SerializeToString())
        while not (message := await self._next(socket)).HasField("file_urls_response"):
            pass
        (urls,) = message.file_urls_response.file_urls

        def put() -> None:
            with requests.Session() as http:
                http.trust_env = False
                token = http.get(f"{self.server.url}/_stcore/health", timeout=60).cookies["_streamlit_xsrf"]
                files = {"file": ("prices.csv", content)}
                http.put(
                    self.server.url + urls.upload_url, files=files, headers={"X-Xsrftoken": token}, timeout=60
                ).raise_for_status()

        await asyncio.to_thread(put)
        state = WidgetState(id=self.shown("file_uploader")[0].id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name="prices.csv", size=len(content), file_id=urls.file_id, file_urls=urls
        )
        return state

    def _check_privacy(self, name: str, value: float) -> None:
        """The address may hold this visitor's one choice and no other, and the history must be their own."""
        address = dict(parse_qsl(self.query))
        if set(address) - {name} or not np.isclose(float(address.get(name, value)), value):
            self.faults.append(f"{self.page}: set {name}={value}, but the address is {self.query}")
        own = f"{self.rows or 5031:,} daily rows".replace(",", r"\,")
        if self.page == "backtest" and not any(own in text.body for text in self.shown("markdown")):
            self.faults.append("another visitor's history")

    def _connect(self) -> connect:
        address = f"{self.server.url.replace('http', 'ws')}/_stcore/stream"
        return connect(
            address, subprotocols=["streamlit"], max_size=None, proxy=None, ping_timeout=None, open_timeout=60
        )

    async def slide(self, rng: random.Random, until: float) -> None:
        await asyncio.sleep(rng.uniform(0, PAUSE))
        async with self._connect() as socket:
            await self.rerun(socket)
            kept = [await self.upload(socket)] if self.rows else []
            due = time.monotonic()
            while (due := due + PAUSE) < until:
                await asyncio.sleep(due - time.monotonic())
                slider = next(each for each in self.shown("slider") if not each.options)
                value = round(
                    slider.min + slider.step * round(rng.uniform(0.1, 0.6) * (slider.max - slider.min) / slider.step),
                    10,
                )
                moved = WidgetState(id=slider.id)
                moved.double_array_value.data.append(value)
                self.waits.append(await self.rerun(socket, moved, *kept))
                self._check_privacy(slider.id.split("/")[1], value)

    async def hog(self, until: float) -> None:
        async with self._connect() as socket:
            while time.monotonic() < until:
                self.query = f"{LARGEST}{len(self.waits)}"
                self.waits.append(await self.rerun(socket))


async def _class(server: Server, with_hog: bool) -> tuple[list[Visitor], Visitor, list[int]]:
    until, rng = time.monotonic() + SECONDS + PAUSE, random.Random(1)
    visitors = [Visitor(server, SLIDING[number % len(SLIDING)]) for number in range(VISITORS)]
    for number, visitor in enumerate([each for each in visitors if each.page == "backtest"][::2]):
        visitor.rows = 4000 + number
    hog, memory = Visitor(server, "lab"), []

    async def watch() -> None:
        while time.monotonic() < until:
            memory.append(psutil.Process(server.pid).memory_info().rss)
            await asyncio.sleep(1)

    sliding = [visitor.slide(random.Random(rng.random()), until) for visitor in visitors]
    await asyncio.gather(watch(), *sliding, *([hog.hog(until)] if with_hog else []))
    return visitors, hog, memory


def measure() -> Iterator[tuple[str, str, str, bool]]:
    for with_hog in (False, True):
        with dashboard() as server:
            visitors, hog, memory = asyncio.run(_class(server, with_hog))
        title = "Thirty visitors" + " and the largest run" * with_hog
        waits = [wait for visitor in visitors for wait in visitor.waits]
        faults = [fault for visitor in (*visitors, hog) for fault in visitor.faults]
        median, slow = np.quantile(waits, [0.5, 0.95])
        halfway, last = (max(part) / 2**20 for part in np.array_split(memory, 2))
        yield f"{title}: 95th percentile", f"{slow:.2f} s (median {median:.2f} s, {len(waits)} moves)", "3 s", slow < 3
        yield f"{title}: errors and leaks", f"{len(faults)} {faults[:1] or ''}", "0", not faults
        yield f"{title}: memory, by half", f"{halfway:,.0f} MB, {last:,.0f} MB", "1,500 MB", max(halfway, last) < 1500
