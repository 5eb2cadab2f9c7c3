"""The HTTP API and the live page, as an ASGI application."""

from collections import Counter

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.web import columns, jobs, notices
from tourmarket.web.backend import Backend
from tourmarket.web.editing import Editing
from tourmarket.web.errors import error_response
from tourmarket.web.express import Express
from tourmarket.web.guard import Guard
from tourmarket.web.metrics import metrics
from tourmarket.web.page import live_page


def build(backend: Backend, token: str | None) -> ASGIApp:
    express, editing, page = Express(backend), Editing(backend), live_page(backend.roads)

    async def home(request: Request) -> Response:
        return HTMLResponse(page)

    async def failed(request: Request, error: Exception) -> Response:
        return error_response(error)

    routes = [
        Route("/", home),
        Route("/", express.solve, methods=["POST"]),
        # Where openrouteservice's client posts, up to its release 2.3 and from 2.4.
        Route("/optimization", express.solve, methods=["POST"]),
        Route("/vroom/v0", express.solve, methods=["POST"]),
        Route("/health", express.health),
        Route("/metrics", metrics),
        Route("/workers", jobs.list_workers),
        Route("/jobs", jobs.list_jobs),
        Route("/jobs", jobs.submit, methods=["POST"]),
        Route("/jobs/{id}", jobs.poll),
        Route("/jobs/{id}/events", jobs.events),
        Route("/jobs/{id}/result.{format}", jobs.result),
        Route("/jobs/{id}/cancel", jobs.cancel, methods=["POST"]),
        Route("/live/columns", columns.guess, methods=["POST"]),
        Route("/live/{id}", jobs.drawing),
        Route("/live/{id}/edit", editing.begin),
        Route("/live/{id}/edit", editing.judge, methods=["POST"]),
        Route("/live/{id}/edit.{format}", editing.download, methods=["POST"]),
        Route("/live/{id}/replan", editing.replan, methods=["POST"]),
    ]
    # Any other Exception is answered in the same form, and then logged with its traceback.
    failures = (HTTPException, InputError, UnreachableError, ClientDisconnect, Exception)
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, failed))
    app.state.backend = backend
    app.state.responses = Counter()
    notices.divert()
    return _counting(Guard(app, token), app.state.responses)


def _counting(app: ASGIApp, responses: Counter[str]) -> ASGIApp:
    async def counted_app(scope: Scope, receive: Receive, send: Send) -> None:
        async def counted_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                responses[str(message["status"])] += 1
            await send(message)

        await app(scope, receive, counted_send)

    return counted_app
