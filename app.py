"""The Streamlit entry point: `streamlit run app.py`."""

import gc
import os
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from streamlit import net_util

# Before it refuses a page from another origin, Streamlit asks a web service whether that origin is this machine.
# It has no setting against that.
vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
# The cores are the visitors' to share, also between runs. NumPy and SciPy read this when they are imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _load_engine() -> None:
    # Imports make much and drop little, so collecting garbage only slows them. What they leave stays for good.
    gc.disable()
    try:
        from hedgelab.engine.hedging.warm_up import warm_up

        warm_up()
        import hedgelab.pages.lab.page  # noqa: F401
    finally:
        gc.freeze()
        gc.enable()


@asynccontextmanager
async def _lifespan(_: st.App) -> AsyncIterator[None]:
    """The engine loads while the first visitor's browser is still fetching the page."""
    threading.Thread(target=_load_engine, daemon=True).start()
    yield


# With the navigation in this file, beside pages/, a deep link to a cold server would open the wrong page.
app = st.App(Path(__file__).parent / "pages" / "shell.py", lifespan=_lifespan)
