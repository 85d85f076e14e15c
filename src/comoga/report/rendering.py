"""The templates and static files. Whatever a template shows is escaped, so users' text stays text."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from comoga.errors import printable
from comoga.report import numbers

_STYLES = ("base.css", "map.css", "report.css")
_SCRIPTS = ("map.js", "schedule.js", "report.js")
_PARTS = {"map.js": ("map-labels.js", "map-view.js", "map.js")}  # a page loads them as one file


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context).lstrip()


@cache
def static_text(name: str) -> str:
    folder = files("comoga.report") / "static"
    return "\n".join((folder / part).read_text(encoding="utf-8") for part in _PARTS.get(name, (name,)))


def style_hash() -> str:
    """How a content security policy names the style sheet that every report embeds."""
    return _hash(_joined(_STYLES))


def script_hash() -> str:
    return _hash(_joined(_SCRIPTS))


def report_policy() -> str:
    """A report loads nothing, and runs nothing but its own script."""
    return (
        f"default-src 'none'; style-src {style_hash()}; script-src {script_hash()}; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _joined(names: tuple[str, ...]) -> Markup:
    return Markup("\n".join(map(static_text, names)))


def _hash(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


def _printable_text(value: object) -> object:
    """XML forbids control characters, and those that reorder text could disguise a number."""
    if type(value) is str and not value.isprintable():
        return " ".join(map(printable, value.split()))
    return value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("comoga.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable_text,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"stated": numbers.stated, "counted": numbers.counted, "money": numbers.money}
    environment.globals |= {"style": _joined(_STYLES), "script": _joined(_SCRIPTS), "policy": report_policy()}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
