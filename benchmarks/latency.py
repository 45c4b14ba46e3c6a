"""Times, in real Chromium, what a visitor waits for: the first charts, and each page's redraw after a slider."""

import asyncio
import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Page
from server import chromium, dashboard
from visitor import Visitor

from hedgelab.pages.components.site import PAGES

IDLE = "[data-testid=stApp][data-test-script-state=notRunning]"
MOVES = 5
# As Python does, unless the machine tells it not to.
KEEP_BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}

# Resolves with the milliseconds from the next release of the mouse until the script has ended and Plotly has drawn.
WATCH = """() => { window.redrawn = new Promise(resolve => addEventListener("pointerup", () => {
    const start = performance.now(), app = document.querySelector("[data-testid=stApp]");
    let ran = false, last = start;
    for (const plot of document.querySelectorAll(".js-plotly-plot"))
        plot.on("plotly_afterplot", () => last = performance.now());
    new MutationObserver(() => { ran = true; last = performance.now() })
        .observe(app, {attributeFilter: ["data-test-script-state"]});
    const address = location.href, timer = setInterval(() => {
        // A run can be so short that the page never shows it as running.
        if (!ran && location.href !== address) { ran = true; last = performance.now() }
        const quiet = performance.now() - last;
        if (ran ? app.dataset.testScriptState === "notRunning" && quiet > 500 : quiet > 5000) {
            clearInterval(timer);
            resolve(ran ? last - start : null);
        }
    }, 20);
}, {once: true, capture: true})) }"""


def _open(page: Page, url: str) -> None:
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot .main-svg", timeout=120_000)


def _drag(page: Page, share: float) -> float:
    """Click the page's first slider at `share` of its length."""
    slider = page.locator("[data-testid=stSlider]").first
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    assert box is not None
    page.evaluate(WATCH)
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    waited = page.evaluate("window.redrawn")
    if waited is None:
        raise RuntimeError(f"the slider on {page.url} did not move")
    return waited / 1000


async def _served(url: str) -> None:
    visitor = Visitor(url, "lab")
    await visitor.arrive()
    await visitor.leave()


def measure() -> Iterator[tuple[str, str, str, bool]]:
    started = time.perf_counter()
    with dashboard(**KEEP_BYTECODE) as server:
        asyncio.run(_served(server.url))
        served = time.perf_counter() - started
    yield "Restart until the lab has been sent, with no browser", f"{served:.1f} s", "5 s", served < 5
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        for name, entry in PAGES.items():
            if name == "check":
                continue
            started = time.perf_counter()
            with dashboard(**KEEP_BYTECODE) as server:
                _open(page, f"{server.url}/{'' if name == 'lab' else name}")
                first = time.perf_counter() - started
                page.wait_for_selector(IDLE)
                page.wait_for_timeout(2000)
                shares = [0.3 + 0.09 * move for move in range(MOVES)]
                new, seen = (statistics.median(_drag(page, share) for share in shares) for _ in range(2))
            found = f"{first:.1f} s, {new:.2f} s, {seen:.2f} s"
            yield (
                f"{entry.title}: restart, new value, seen value",
                found,
                "5 s, 1 s, 0.6 s",
                first < 5 and new < 1 and seen < 0.6,
            )
