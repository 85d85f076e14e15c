"""The gateway's HTTP application."""

from functools import partial

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from comoga._version import __version__
from comoga.platform.serving.access import identify
from comoga_gateway.backend import Backend
from comoga_gateway.web.site import add_site


def create_app(backend: Backend) -> FastAPI:
    app = FastAPI(title="comoga", version=__version__, docs_url=None, redoc_url=None)
    add_site(app, backend)
    probe = partial(app.api_route, methods=["GET", "HEAD"], include_in_schema=False)

    @probe("/metrics")
    def metrics(request: Request) -> Response:
        identify(backend.settings, request.headers.get("authorization")).require("metrics")
        return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)

    @probe("/healthz")
    async def alive() -> Response:
        return PlainTextResponse("ok\n")

    @probe("/readyz")
    async def ready() -> Response:
        await backend.check_ready()
        return PlainTextResponse("ok\n")

    return app
