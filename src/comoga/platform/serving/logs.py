"""Logs on standard error: a JSON object a line or, on a terminal, plain text."""

import json
import logging
import sys
from datetime import UTC, datetime

from comoga.errors import printable
from comoga.platform.serving.settings import Settings

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


class _Formatter(logging.Formatter):
    """What is passed as `extra`, such as `job_id`, becomes a field."""

    def __init__(self, service: str, as_json: bool) -> None:
        super().__init__()
        self._service, self._as_json = service, as_json

    def format(self, record: logging.LogRecord) -> str:
        time, level = datetime.fromtimestamp(record.created, UTC), record.levelname.lower()
        fields = {name: value for name, value in vars(record).items() if name not in _STANDARD}
        trace = self.formatException(record.exc_info) if record.exc_info else None
        if self._as_json:
            head = {"time": time.isoformat(timespec="milliseconds"), "level": level, "service": self._service}
            entry = {**head, "pid": record.process, "message": record.getMessage(), **fields}
            return json.dumps(entry | ({"exception": trace} if trace else {}), default=str)
        details = "".join(f" {name}={value}" for name, value in fields.items())
        line = f"{time.astimezone():%H:%M:%S} {level:7} {self._service:9} {record.getMessage()}{details}"
        return printable(line) + (f"\n{trace}" if trace else "")


def start_logging(service: str, settings: Settings) -> None:
    handler = logging.StreamHandler()
    style = settings.log_format or ("text" if sys.stderr.isatty() else "json")
    handler.setFormatter(_Formatter(service, as_json=style == "json"))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.getLogger("comoga").setLevel(level)
    logging.captureWarnings(True)
