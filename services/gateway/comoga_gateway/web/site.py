"""Puts the API, the page and their guard on the gateway's application."""

from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from pydantic.json_schema import models_json_schema
from starlette.exceptions import HTTPException

from comoga.errors import ComogaError
from comoga_gateway.backend import Backend
from comoga_gateway.web import page, routes, views
from comoga_gateway.web.answers import refusal
from comoga_gateway.web.guard import Guard
from comoga_gateway.web.messages import CheckRequest, JobRequest, JobUpload, ProblemUpload


def add_site(app: FastAPI, backend: Backend) -> None:
    app.state.backend = backend
    app.include_router(routes.router)
    app.include_router(views.router)
    app.include_router(page.router)
    app.add_middleware(Guard, settings=backend.settings)
    for kind in (ComogaError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, lambda _, error: refusal(error))
    describe_routes = app.openapi
    app.openapi = lambda: app.openapi_schema or _with_requests(describe_routes())  # type: ignore[method-assign]


def _with_requests(description: dict[str, Any]) -> dict[str, Any]:
    """The routes read their own bodies, off the event loop, and so FastAPI does not know of them."""
    _, found = models_json_schema(
        [(model, "validation") for model in (JobRequest, JobUpload, ProblemUpload, CheckRequest)],
        ref_template="#/components/schemas/{model}",
    )
    components = description["components"]
    components["schemas"] = found["$defs"] | components["schemas"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    description["security"] = [{"token": []}, {}]
    return description
