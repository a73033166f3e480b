from contextlib import suppress
from typing import Any

from channels.auth import AuthMiddlewareStack
from channels.routing import URLRouter
from channels.security.websocket import AllowedHostsOriginValidator
from django.urls import path

from apps.core import outages
from apps.testruns.consumers import OrderConsumer

routes: list[Any] = [path("ws/orders/<int:pk>/", OrderConsumer.as_asgi(), name="order-socket")]  # type: ignore[arg-type]
_guarded = AllowedHostsOriginValidator(AuthMiddlewareStack(URLRouter(routes)))
_TRY_AGAIN_LATER = 1013


async def sockets(scope: Any, receive: Any, send: Any) -> None:
    """While Redis or the database is away, a socket is closed. Its page polls, and connects again."""
    try:
        await _guarded(scope, receive, send)
    except Exception as error:
        if not (isinstance(error, outages.REDIS_ERRORS) or outages.passing(error)):
            raise
        with suppress(RuntimeError, OSError):  # the page has gone already
            await send({"type": "websocket.close", "code": _TRY_AGAIN_LATER})
