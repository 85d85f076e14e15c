"""Who is calling, by the bearer token, on any protocol."""

import hmac

from comoga.platform.rpc.errors import TokenError
from comoga.platform.serving.settings import Settings
from comoga.platform.serving.tokens import ADMINISTRATOR, Caller


def identify(settings: Settings, authorization: str | None) -> Caller:
    """Raises `TokenError` unless the header carries one of the service's tokens, or the service has none."""
    if not settings.callers:
        return ADMINISTRATOR
    scheme, _, given = (authorization or "").partition(" ")
    if scheme.lower() != "bearer":
        raise TokenError("this server needs a bearer token: set COMOGA_TOKEN")
    for token, caller in settings.callers.items():
        if hmac.compare_digest(given.strip().encode(errors="replace"), token.encode()):
            return caller
    raise TokenError("the token is wrong")
