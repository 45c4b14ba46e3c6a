"""A visitor without a browser: a real WebSocket connection that speaks Streamlit's protocol, and checks each answer."""

import asyncio
import time
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect


@dataclass
class Visitor:
    url: str
    page: str
    query: str = ""
    rows: int = 0
    """How many rows the history that this visitor uploaded has."""
    waits: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    elements: list = field(default_factory=list)
    session: str = ""
    kept: list[WidgetState] = field(default_factory=list)
    told_busy: int = 0

    async def arrive(self) -> None:
        """Fetch the page, which brings the proxy's cookie, and draw it."""
        self._http = requests.Session()
        self._http.trust_env = False
        await asyncio.to_thread(self._http.get, f"{self.url}/_stcore/health", timeout=60)
        self._socket = await connect(
            f"{self.url.replace('http', 'ws')}/_stcore/stream",
            subprotocols=["streamlit"],
            additional_headers={"Cookie": "; ".join(f"{each.name}={each.value}" for each in self._http.cookies)},
            max_size=None,
            proxy=None,
            ping_timeout=None,
            open_timeout=60,
        )
        await self.rerun()
        if self.rows:
            self.kept = [await self._upload()]
            await self.rerun()

    async def leave(self) -> None:
        await self._socket.close()
        self._http.close()

    async def slide(self, share: float, on_a_step: bool = True) -> None:
        """Move the page's first slider to `share` of its length."""
        slider = next(each for each in self.shown("slider") if not each.options)
        steps = share * (slider.max - slider.min) / slider.step
        value = round(slider.min + slider.step * (round(steps) if on_a_step or slider.step % 1 == 0 else steps), 6)
        moved = WidgetState(id=slider.id)
        moved.double_array_value.data.append(value)
        self.waits.append(await self.rerun(moved))
        self._check_privacy(slider.id.split("/")[1], value)

    async def _next(self) -> ForwardMsg:
        return ForwardMsg.FromString(await asyncio.wait_for(self._socket.recv(), 180))

    async def rerun(self, *widgets: WidgetState) -> float:
        request, started = BackMsg(), time.perf_counter()
        request.rerun_script.page_name = self.page * (self.page != "lab")
        request.rerun_script.query_string = self.query
        request.rerun_script.widget_states.widgets.extend([*widgets, *self.kept])
        await self._socket.send(request.SerializeToString())
        self.elements = []
        while (kind := (message := await self._next()).WhichOneof("type")) != "script_finished":
            if kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "new_session":
                self.session = message.new_session.initialize.session_id
            elif kind == "delta":
                self.elements.append(message.delta.new_element)
        self.faults += [alert.body for alert in self.shown("alert") if alert.format == Alert.ERROR]
        self.faults += [exception.message for exception in self.shown("exception")]
        self.told_busy += any("is busy" in alert.body for alert in self.shown("alert"))
        return time.perf_counter() - started

    def shown(self, kind: str) -> list:
        return [getattr(element, kind) for element in self.elements if element.HasField(kind)]

    async def _upload(self) -> WidgetState:
        closes = 100 * np.exp(np.random.default_rng(self.rows).normal(0, 0.01, self.rows).cumsum())
        content = pd.DataFrame({"Date": pd.bdate_range("2000-01-03", periods=self.rows), "Close": closes}).to_csv(
            index=False
        )
        request = BackMsg()
        request.file_urls_request.file_names.append("prices.csv")
        request.file_urls_request.session_id = self.session
        await self._socket.send(request.SerializeToString())
        while not (message := await self._next()).HasField("file_urls_response"):
            pass
        (urls,) = message.file_urls_response.file_urls

        headers, files = {"X-Xsrftoken": self._http.cookies["_streamlit_xsrf"]}, {"file": ("prices.csv", content)}
        sent = await asyncio.to_thread(self._http.put, self.url + urls.upload_url, files=files, headers=headers)
        sent.raise_for_status()
        state = WidgetState(id=self.shown("file_uploader")[0].id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name="prices.csv", size=len(content), file_id=urls.file_id, file_urls=urls
        )
        return state

    def _check_privacy(self, name: str, value: float) -> None:
        """The address may hold this visitor's one choice and no other, and the history must be their own."""
        # A new term keeps the hedges' timetables, which the address then spells out.
        address = {key: given for key, given in parse_qsl(self.query) if not key.endswith(".frequency")}
        if set(address) - {name, "upload.history" if self.rows else name} or not np.isclose(
            float(address.get(name, value)), value
        ):
            self.faults.append(f"{self.page}: set {name}={value}, but the address is {self.query}")
        own = f"{self.rows or 5031:,} daily rows".replace(",", r"\,")
        if self.page == "backtest" and not any(own in text.body for text in self.shown("markdown")):
            self.faults.append("another visitor's history")
