"""A job's file as an HTTP response."""

import re
from pathlib import Path
from urllib.parse import quote

from fastapi import Response

from comoga.report.rendering import report_policy
from comoga_gateway.files import MEDIA_TYPES, FileName


def download(problem_name: str, name: FileName, content: bytes) -> Response:
    stem = re.sub(r"\W+", "-", problem_name)[:60].strip("-")
    saved_as = quote(f"{stem}-{name}" if stem else name)
    is_report = name == "report.html"
    headers = {
        "Content-Disposition": f"{'inline' if is_report else 'attachment'}; filename*=UTF-8''{saved_as}"
    }
    if is_report:
        headers["Content-Security-Policy"] = f"{report_policy()}; frame-ancestors 'none'"
    return Response(content, headers=headers, media_type=MEDIA_TYPES[Path(name).suffix])
