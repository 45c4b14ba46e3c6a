"""The Streamlit entry point: `streamlit run app.py`."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st


def _load_engine() -> None:
    from hedgelab.engine.hedging.warm_up import warm_up

    warm_up()


@asynccontextmanager
async def _lifespan(_: st.App) -> AsyncIterator[None]:
    """The engine loads while the first visitor's browser is still fetching the page."""
    threading.Thread(target=_load_engine, daemon=True).start()
    yield


# With the navigation in this file, beside pages/, a deep link to a cold server would open the wrong page.
app = st.App(Path(__file__).parent / "pages" / "shell.py", lifespan=_lifespan)
