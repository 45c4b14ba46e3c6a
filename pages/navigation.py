"""The menu, the styling, and the one place where an error becomes a message."""

import logging
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

import streamlit as st

from ..engine import InputError
from ..engine.hedging.warm_up import warm_up
from ..engine.machine import worker_threads
from .components import limits
from .components.page import Page
from .components.site import PAGES, target
from .components.turns import Turns

_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"
# Drawn here, because the browser would fetch one of Streamlit's own icons from Google.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path fill="#2f7fd1" d="M0 15v-4h3v4zm4 0V2h4v13zm5 0V7h3v8z"/><path fill="#d55e00" d="M13 15v-3h3v3z"/></svg>"""
# With a second core, one rerun can be in the engine's kernels while another draws.
_TURNS = Turns(at_once=min(worker_threads(), 2), lease=0.6, patience=1)


def navigate() -> None:
    st.set_page_config(page_icon=_ICON, layout="wide")
    st.html(_STYLE)
    menu: dict[str, list[st.Page]] = {}
    for name, entry in PAGES.items():
        menu.setdefault(entry.section, []).append(target(name, _show))
    st.navigation(menu, position="top").run()


def _show(name: str) -> None:
    notice = st.container(key="notice").empty()

    def say_busy(ahead: int) -> None:
        # Drawing is also what lets Streamlit drop this rerun, if its visitor has asked for another.
        notice.info(f"The server is busy: {ahead} ahead of you. Your change is kept.")

    with _TURNS.take(say_busy):
        if warm_up().compiling:
            notice.info("Hedge Lab is compiling its engine. That happens once, and takes about a minute.")
        else:
            notice.empty()
        _draw(name)
        notice.empty()


def _draw(name: str) -> None:
    """A page's folder is named after its address, and is imported on the first visit."""
    page = Page(name)
    try:
        # The papers' check is long, but no visitor can make it longer.
        with nullcontext() if name == "check" else limits.allowed():
            import_module(f".{name}.page", __package__).show(page)
    except InputError as error:
        page.explain(error)
    except Exception:
        logging.getLogger("hedgelab").exception("the page %s failed", name)
        st.error(
            "Something went wrong in Hedge Lab itself. The server's log has the details; a preset resets the page."
        )
    page.close()
