"""Navigation, styling, and the one place where an error becomes a message."""

import logging

import streamlit as st

from hedgelab.engine import InputError
from hedgelab.engine.hedging.warm_up import warm_up
from hedgelab.pages.components.page import explain
from hedgelab.pages.components.site import PAGES, script_of

STYLE = """<style>
.st-key-finding { border-left: 4px solid #2f7fd1; padding: 0.15rem 0 0.15rem 0.9rem; }
.st-key-finding p { font-size: 1.2rem; line-height: 1.45; }
/* The progress bar floats, so that the page does not jump when it comes and goes. */
div:has(> .st-key-status) { position: absolute; }
.st-key-status { position: fixed; top: 4rem; right: 2rem; width: 13rem; z-index: 1000; }
[class*="st-key-headlines"] { display: grid; grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr)); }
[data-testid="stMetric"] p { white-space: normal; }
[data-testid="stTable"] { font-variant-numeric: tabular-nums; }
[data-testid="stTable"] :is(td, td div) { max-width: 36rem; }
/* Captions carry units and caveats, which must be legible on a projector. */
[data-testid="stCaptionContainer"] { opacity: 0.78; }
/* On a phone a table scrolls sideways, where it would otherwise put each word on a line of its own. */
@media (max-width: 640px) {
  [data-testid="stTable"] td [data-testid="stMarkdownContainer"] { width: max-content; max-width: 12rem; }
  .st-key-finding p { font-size: 1.1rem; }
}
[data-testid="stMainBlockContainer"] h1 { padding: 0; }
[data-testid="stSidebarHeader"] { height: 2.5rem; margin-bottom: 0; }
[data-testid="stSidebar"] [data-testid="stVerticalBlock"] { gap: 0.6rem; }
</style>"""

# Drawn here, because the browser would fetch one of Streamlit's own icons from Google.
ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path fill="#2f7fd1" d="M0 15v-4h3v4zm4 0V2h4v13zm5 0V7h3v8z"/><path fill="#d55e00" d="M13 15v-3h3v3z"/></svg>"""

st.set_page_config(page_icon=ICON, layout="wide")
st.html(STYLE)

menu: dict[str, list[st.Page]] = {}
for name, entry in PAGES.items():
    page = st.Page(script_of(name), title=entry.title, url_path=name, default=name == "lab")
    menu.setdefault(entry.section, []).append(page)
selected = st.navigation(menu, position="top")

notice = st.empty()
if warm_up().compiling:
    notice.info("Hedge Lab is compiling its engine. That happens once, on the first start, and takes under a minute.")

try:
    selected.run()
except InputError as error:
    explain(error)
except Exception:
    logging.getLogger("hedgelab").exception("the page %s failed", selected.title)
    st.error("Something went wrong in Hedge Lab itself. The server's log has the details; a preset resets the page.")
notice.empty()
if current := st.session_state.pop("current", None):
    current.close()
