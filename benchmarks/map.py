"""The report's map at 10,000 pipes beside 25, in headless Chromium: `python -m benchmarks.map`."""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import comoga
from benchmarks.problems.networks import grid
from comoga.report.output import write_output
from tests.browser import chromium

_PIPES = (25, 10_000)
_FRAMES = 120
_GESTURES = ("pan", "zoom", "point")

# One input event a frame, as a hand makes them. Gives the frames a second.
_PLAY = """async (view, [gesture, frames]) => {
    const { left, top, width, height } = view.getBoundingClientRect();
    const at = (n) => ({ clientX: left + width * (0.3 + n / frames / 3), clientY: top + height / 2 });
    const events = {
        pan: (n) => new KeyboardEvent("keydown", { key: n % 8 < 4 ? "ArrowLeft" : "ArrowRight" }),
        zoom: (n) => new WheelEvent("wheel", { ...at(n), ctrlKey: true, deltaY: n % 40 < 20 ? -8 : 8 }),
        point: (n) => new PointerEvent("pointermove", at(n)),
    };
    const start = await new Promise(requestAnimationFrame);
    for (let n = 0; n < frames; n++) {
        view.dispatchEvent(events[gesture](n));
        await new Promise(requestAnimationFrame);
    }
    return (1000 * frames) / (performance.now() - start);
}"""


def _measure(browser: Any, pipes: int, path: Path) -> dict[str, float]:
    problem = comoga.load(grid(pipes, seed=1))
    result = comoga.size(problem, "heuristic", time_limit=10)
    start = time.perf_counter()
    write_output(problem, result, path)
    written = time.perf_counter()
    page = browser.new_page(viewport={"width": 1400, "height": 1300})
    opening = time.perf_counter()
    page.goto(path.as_uri())
    page.evaluate("new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)))")
    figures = {"write": written - start, "open": time.perf_counter() - opening}
    view = page.locator("#map .map-view")
    view.get_by_label("Zoom in").click()
    for gesture in _GESTURES:
        runs = []
        for _ in range(3):
            page.wait_for_timeout(1000)  # until it has been redrawn
            runs.append(view.evaluate(_PLAY, [gesture, _FRAMES]))
        figures[gesture] = median(runs)
    page.close()
    return figures | {"MiB": path.stat().st_size / 2**20}


def main() -> None:
    with TemporaryDirectory() as folder, chromium() as browser:
        small, large = (_measure(browser, pipes, Path(folder, f"{pipes}.html")) for pipes in _PIPES)
    print("| The report's map, 10,000 pipes over 25 | Figure | Target |\n| --- | --- | --- |")
    for gesture in _GESTURES:
        figure = f"{large[gesture] / small[gesture]:.2f}× ({large[gesture]:.0f} a second)"
        print(f"| Frames a second, to {gesture} | {figure} | at least 0.5× |")
    for step in ("write", "open"):
        print(f"| Time to {step} the report | {large[step] / small[step]:.0f}× ({large[step]:.1f} s) | |")
    print(f"| Size of the report | {large['MiB'] / small['MiB']:.0f}× ({large['MiB']:.1f} MiB) | |")


if __name__ == "__main__":
    main()
