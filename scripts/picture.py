"""Saves the top of a problem's report as the README's picture: `python -m scripts.picture PROBLEM`."""

import sys
from pathlib import Path

import comoga
from comoga.report.html import render_report
from tests.browser import chromium

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "report.png"
BORDER = 20
LEFT_OUT = "nav, #assumed, #sign-off, #map h2, .map-tools"


def main(problem_file: str) -> None:
    problem = comoga.load(problem_file)
    report = render_report(problem, comoga.size(problem))
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1040, "height": 1400})
        page.set_content(report)
        page.evaluate(
            "hidden => document.querySelectorAll(hidden).forEach((part) => part.remove())", LEFT_OUT
        )
        page.evaluate("document.querySelector('#map').style.marginTop = '14px'")
        top, last = (page.locator(part).bounding_box() for part in ("header", "#map"))
        height = last["y"] + last["height"] - top["y"] + 2 * BORDER
        page.screenshot(path=PICTURE, clip={"x": 0, "y": top["y"] - BORDER, "width": 1040, "height": height})


if __name__ == "__main__":
    main(*sys.argv[1:])
