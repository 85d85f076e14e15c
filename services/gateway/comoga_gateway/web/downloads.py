"""A job's result as files."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from urllib.parse import quote

from fastapi import Response

from comoga.network.problem import Problem
from comoga.report.output import write_output
from comoga.report.rendering import report_policy
from comoga.results.result import Result

FileName = Literal[
    "report.html",
    "map.svg",
    "result.json",
    "schedule.xlsx",
    "schedule.csv",
    "schedule_nodes.csv",
    "schedule.geojson",
    "schedule.gpkg",
]

MEDIA_TYPES = {
    ".html": "text/html",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
}


def download(problem: Problem, result: Result, name: FileName) -> Response:
    """The very file that `--out` would write."""
    with TemporaryDirectory(prefix="comoga-download-") as folder:
        write_output(
            problem, result, Path(folder, name.replace("_nodes", ""))
        )  # the nodes go beside the pipes
        content = Path(folder, name).read_bytes()
    stem = re.sub(r"\W+", "-", problem.name)[:60].strip("-")
    saved_as = quote(f"{stem}-{name}" if stem else name)
    is_report = name == "report.html"
    headers = {
        "Content-Disposition": f"{'inline' if is_report else 'attachment'}; filename*=UTF-8''{saved_as}"
    }
    if is_report:
        headers["Content-Security-Policy"] = f"{report_policy()}; frame-ancestors 'none'"
    return Response(content, headers=headers, media_type=MEDIA_TYPES[Path(name).suffix])
