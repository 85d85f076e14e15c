"""Named tokens: whose each is, and what it may do."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from comoga.errors import Fault, InputError, printable, quoted
from comoga.platform.rpc.errors import ForbiddenError
from comoga.platform.rpc.job import ADMIN
from comoga.platform.rpc.link import read_secret
from comoga.platform.rpc.requests import HIGHEST_PRIORITY, Priority
from comoga.schema_faults import schema_faults

Scope = Literal["metrics", "read", "submit", "admin"]
EVERY_CLIENT = "*"

_GRANTS: dict[Scope, tuple[Scope, ...]] = {
    "metrics": ("metrics",),
    "read": ("read",),
    "submit": ("read", "submit"),
    "admin": ("metrics", "read", "submit", "admin"),
}
_SETTING = "COMOGA_TOKENS_FILE"
_NAME = re.compile(r"[A-Za-z0-9._-]{1,63}")


@dataclass(frozen=True)
class Caller:
    name: str
    scope: Scope
    client: str
    """The owner of the jobs that it submits and sees."""
    max_jobs: int | None = None
    """How many of its client's jobs may be queued or running."""
    max_priority: int = HIGHEST_PRIORITY

    @property
    def sees_every_job(self) -> bool:
        return self.scope == "admin" or self.client == EVERY_CLIENT

    def require(self, scope: Scope) -> None:
        if scope not in _GRANTS[self.scope]:
            raise ForbiddenError(f"this needs the scope {scope}, and the token {self.name} has {self.scope}")


ADMINISTRATOR = Caller(ADMIN, "admin", ADMIN)


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    token: str
    scope: Scope
    client: str | None = None
    max_jobs: Annotated[int, Field(ge=1)] | None = None
    max_priority: Priority = HIGHEST_PRIORITY


def callers_by_token(
    admin_token: str | None, metrics_token: str | None, file: Path | None
) -> dict[str, Caller]:
    """Raises `InputError` with every fault. No message holds a token."""
    if not admin_token:
        if metrics_token or file:
            raise InputError("set COMOGA_TOKEN too: the services call each other with it")
        return {}
    named = [(admin_token, ADMINISTRATOR), *(_read(file) if file else ())]
    if metrics_token:
        named.append((metrics_token.strip(), Caller("COMOGA_METRICS_TOKEN", "metrics", "")))
    callers: dict[str, Caller] = {}
    for token, caller in named:
        if not re.fullmatch(r"[!-~]+", token):
            raise InputError(f"the token of {caller.name} must be printable ASCII without spaces")
        if callers.setdefault(token, caller) is not caller:
            raise InputError(f"{callers[token].name} and {caller.name} have the same token")
    return callers


def _read(file: Path) -> list[tuple[str, Caller]]:
    try:
        tables = tomllib.loads(read_secret(file, _SETTING).decode("utf-8-sig"))
    except ValueError as error:
        raise InputError(f"{_SETTING}: {quoted(file)} is not TOML in UTF-8: {error}") from None
    named, faults = [], list[Fault]()
    for name, table in tables.items():
        where = f"{_SETTING}, [{printable(name)}]"
        if not isinstance(table, dict) or not isinstance(table.get("token"), str):
            faults.append(Fault(where, 'must be a table with token = "..." and scope = "..."'))
            continue
        try:
            entry = _Entry.model_validate(table)
        except ValidationError as error:
            faults += (Fault(f"{where}, {path[0]}", text) for path, text in schema_faults(error, _Entry))
            continue
        client = entry.client or name
        if not (
            _NAME.fullmatch(name) and (_NAME.fullmatch(client) or (client, entry.scope) == ("*", "read"))
        ):
            message = (
                'a name or client is up to 63 letters, digits and "._-". Only scope read takes client "*"'
            )
            faults.append(Fault(where, message))
        named.append((entry.token, Caller(name, entry.scope, client, entry.max_jobs, entry.max_priority)))
    if faults:
        raise InputError(faults)
    return named
