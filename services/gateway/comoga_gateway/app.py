"""The gateway's HTTP application."""

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from comoga._version import __version__
from comoga.platform.serving.access import check_token
from comoga.platform.serving.settings import Settings
from comoga_gateway.manager import JobManager
from comoga_gateway.web.site import add_site


def create_app(settings: Settings, manager: JobManager) -> FastAPI:
    app = FastAPI(title="comoga", version=__version__, docs_url=None, redoc_url=None)
    add_site(app, settings, manager)

    @app.get("/metrics", include_in_schema=False)
    def metrics(request: Request) -> Response:
        check_token(settings, request.headers.get("authorization"))
        return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)

    @app.get("/healthz", include_in_schema=False)
    async def alive() -> Response:
        return PlainTextResponse("ok\n")

    @app.get("/readyz", include_in_schema=False)
    async def ready() -> Response:
        await manager.check_ready()
        return PlainTextResponse("ok\n")

    return app
