"""The bearer token, on any protocol."""

import hmac

from comoga.platform.rpc.errors import TokenError
from comoga.platform.serving.settings import Settings


def check_token(settings: Settings, authorization: str | None) -> None:
    """Raises `TokenError` unless the header carries the service's token, or the service has none."""
    if (token := settings.credentials.token) is None:
        return
    scheme, _, given = (authorization or "").partition(" ")
    if scheme.lower() != "bearer":
        raise TokenError("this server needs a bearer token: set COMOGA_TOKEN")
    if not hmac.compare_digest(given.strip().encode(errors="replace"), token.encode()):
        raise TokenError("the token is wrong")
