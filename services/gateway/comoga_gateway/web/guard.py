"""Who may call: the checks of Host, Origin and token that every HTTP request passes."""

import ipaddress
import logging
import re
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from comoga.errors import ComogaError, ServiceError, quoted
from comoga.platform.serving.access import identify
from comoga.platform.serving.settings import Settings, variable
from comoga_gateway.web.answers import refusal
from comoga_gateway.web.exchange import Exchange

_PROBES = ("/healthz", "/readyz", "/metrics")
_NEED_THE_TOKEN = ("/v1", "/openapi.json")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")

_log = logging.getLogger("comoga")


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        listed = settings.allowed_hosts.lower().replace(",", " ").split()
        self._names = {"localhost", settings.host.lower(), *listed}
        # A server on a network goes by names that it cannot know, and there the token keeps other sites out.
        self._any_name = bool(settings.credentials.token) and not settings.is_loopback and not listed

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        exchange, headers = Exchange(self._settings, scope, receive, send), Headers(scope=scope)
        try:
            self._admit(scope["method"], scope["path"], headers)
            exchange.check_size(int(headers.get("content-length", 0)))
            return await self._app(scope, exchange.receive, exchange.send)
        except ClientDisconnect:
            return None
        except (ComogaError, HTTPException) as error:
            answer = refusal(error)
        except Exception:
            _log.exception("a call failed", extra={"method": exchange.route})
            answer = refusal(ServiceError("the server failed; its log says why"))
        return await answer(scope, receive, exchange.send) if exchange.status is None else None

    def _admit(self, method: str, path: str, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        if not (self._is_ours(host) or (path in _PROBES and not self._settings.is_loopback)):
            setting = variable("allowed_hosts")
            message = f"this server does not go by the name {quoted(host)}. If it should, set {setting}"
            raise HTTPException(HTTPStatus.FORBIDDEN, message)
        if _is_from_another_site(method, headers, host):
            raise HTTPException(HTTPStatus.FORBIDDEN, "requests from another site's pages are refused")
        if path.startswith(_NEED_THE_TOKEN):
            identify(self._settings, headers.get("authorization")).require("read")

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot own a bare address."""
        if self._any_name:
            return True
        if not (parts := _HOST.fullmatch(host)):
            return False
        with suppress(ValueError):
            ipaddress.ip_address(parts[1] or parts[2])
            return True
        return parts[2] in self._names


def _is_from_another_site(method: str, headers: Headers, host: str) -> bool:
    """Browsers set these headers, and pages cannot. A link may be followed: its page sees nothing of ours."""
    if headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
        return True
    is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    return headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link
