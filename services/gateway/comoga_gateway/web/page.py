"""The web page and its files. They hold no job, and so need no token."""

import json
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import get_args

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment

from comoga._version import __version__
from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES
from comoga.formats.reading import SINGLE_FILE_SUFFIXES
from comoga.report.rendering import script_hash, static_text, style_hash
from comoga.search.options import DEFAULT_METHOD, Method
from comoga_gateway.files import MEDIA_TYPES
from comoga_gateway.web.uploads import CATALOGUE_SUFFIXES

_HERE = Path(__file__).parent
_FROM_THE_REPORT = ("base.css", "map.css", "map.js", "schedule.js")
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}

router = APIRouter(include_in_schema=False)


@router.get("/")
def page() -> Response:
    # A report that the page fetches with the token, and opens, inherits this policy: hence its hashes.
    policy = (
        f"default-src 'none'; script-src 'self' {script_hash()}; style-src 'self' {style_hash()}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return HTMLResponse(_page_text(), headers={"Content-Security-Policy": policy})


@router.get("/static/{name}")
def static(name: str) -> Response:
    if name not in _static():
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return Response(_static()[name], media_type=_MEDIA_TYPES[Path(name).suffix])


@router.get("/examples/{name}")
def example(name: str) -> Response:
    if name not in _examples():
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return Response(_examples()[name], media_type="application/json")


@router.get("/template.xlsx")
def template() -> Response:
    """The workbook that `comoga template` writes."""
    from comoga.formats.template import template_workbook  # openpyxl is slow to import

    return Response(template_workbook(), media_type=MEDIA_TYPES[".xlsx"])


@cache
def _page_text() -> str:
    template = Environment(autoescape=True).from_string((_HERE / "page.html").read_text(encoding="utf-8"))
    return template.render(
        version=__version__,
        examples={name: json.loads(text).get("name", name) for name, text in _examples().items()},
        suffixes=SINGLE_FILE_SUFFIXES,
        catalogue_suffixes=CATALOGUE_SUFFIXES,
        catalogues=BUILT_IN_CATALOGUES,
        methods=get_args(Method),
        default_method=DEFAULT_METHOD,
    )


@cache
def _static() -> dict[str, str]:
    own = {file.name: file.read_text(encoding="utf-8") for file in (_HERE / "static").iterdir()}
    return own | {name: static_text(name) for name in _FROM_THE_REPORT}


@cache
def _examples() -> dict[str, bytes]:
    """The wheel holds them here, and a checkout at its root."""
    folder = _HERE / "examples" if (_HERE / "examples").is_dir() else _HERE.parents[3] / "examples"
    return {file.name: file.read_bytes() for file in sorted(folder.glob("*.json"))}
