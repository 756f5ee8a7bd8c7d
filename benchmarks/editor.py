"""Times the editor in Chromium, from a move of the mouse to the painted path: python benchmarks/editor.py [EXAMPLE...]

Each pin in turn is dragged outward along a spiral, which goes far enough to jam most legs.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

EXAMPLES = ("eight-bar-leg", "backstride-leg", "jansen")
MOVES = 40
# In pixels. The spiral starts beyond the wander of a click, and its steps are longer than those that a pin snaps to.
NEAREST, FURTHEST, TURN_A_MOVE = 8, 30, 0.9
# Seconds between the events of a mouse that keeps moving.
FRAME = 1 / 60


@contextlib.contextmanager
def address_of(example: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "backstride", "edit", example, "--no-browser"]
        environment = {**os.environ, "XDG_STATE_HOME": folder}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes) as editor:
            try:
                yield editor.stdout.readline().strip()
            finally:
                editor.terminate()


def drag(page: Page, pin: int, keeps_moving: bool) -> list[float]:
    page.locator("#assemblies:not(.stale) button").first.wait_for()
    box = page.locator("#pins .pin").nth(pin).bounding_box()
    start = complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.move(start.real, start.imag)
    page.mouse.down()
    for pixel in start + np.linspace(NEAREST, FURTHEST, MOVES) * np.exp(1j * TURN_A_MOVE * np.arange(MOVES)):
        due = time.perf_counter() + FRAME
        page.mouse.move(pixel.real, pixel.imag)
        # The wait is long enough for any answer, and costs the browser nothing.
        time.sleep(max(0, due - time.perf_counter()) if keeps_moving else 0.15)
    time.sleep(0.5)
    times = page.evaluate("stopwatch.times.splice(0)")
    page.keyboard.press("Escape")
    page.mouse.up()
    assert len(times) > 0.9 * MOVES, "Some moves were never drawn."
    return times


def main() -> None:
    print("| Leg | The mouse | Moves | Median | 95% within | Longest |\n|---|---|---|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for example in sys.argv[1:] or EXAMPLES:
            with address_of(example) as address, browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                page.goto(address)
                page.locator("#paths .path").first.wait_for()
                page.evaluate((Path(__file__).parent / "stopwatch.js").read_text(encoding="utf-8"))
                pins = range(page.locator("#pins .pin").count())
                for keeps_moving in (False, True):
                    times = [one for pin in pins for one in drag(page, pin, keeps_moving)]
                    figures = " | ".join(f"{value:.0f} ms" for value in np.percentile(times, [50, 95, 100]))
                    how = "keeps moving" if keeps_moving else "moves once"
                    print(f"| `{example}` | {how} | {len(times)} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
