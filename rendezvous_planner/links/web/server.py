"""aiohttp on a thread of its own, with limits on what a request may cost."""

from __future__ import annotations

import asyncio
import logging
import os
import socket
import sys
import threading
import traceback
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.http import HttpProcessingError

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.tokens import Tokens, check_tokens, without_tokens
from rendezvous_planner.links.web.certificate import tls_context
from rendezvous_planner.links.web.gate import Gate, Refusal
from rendezvous_planner.links.web.routes import Reply, Request, Route
from rendezvous_planner.world.settings.address import Address

MAX_BODY_BYTES = 64 * 1024
MOST_CONNECTIONS = 200

_PATIENCE_S = 5.0  # for a body, or a TLS handshake
_IDLE_S = 30.0
_MOST_WAITING = 16
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # the token is in the page's address
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Server": "rendezvous-planner",
}


class WebServer:
    """Holds its port from the moment that it is made, and answers between `start` and `close`."""

    def __init__(self, address: Address, tokens: Tokens) -> None:
        self._tokens = tokens
        self._tls: dict[str, Any] = {}
        self.fingerprint = ""
        if address.scheme == "https":
            context, self.fingerprint = tls_context()
            self._tls = {"ssl": context, "ssl_handshake_timeout": _PATIENCE_S}
        self._socket = _bound(address)
        self.address = replace(address, port=self._socket.getsockname()[1])
        self._refused = dict.fromkeys(Refusal, 0)
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread: threading.Thread | None = None

    @property
    def refused(self) -> dict[str, int]:
        return {refusal.label: count for refusal, count in self._refused.items() if count}

    def start(self, routes: Sequence[Route], niceness: int = 0) -> None:
        """With `niceness`, a flood gets only the processor time that others leave."""
        try:
            check_tokens(self._tokens, dict.fromkeys(each.role for each in routes), self.address)
        except InputError:
            self.close()
            raise
        self._gate = Gate(routes, self._tokens)
        # Threads for each route, so that an abort never queues behind a map that is being read.
        self._threads = {e.name: ThreadPoolExecutor(_MOST_WAITING) for e in routes if e.may_wait}
        self._socket.listen(MOST_CONNECTIONS)
        self._thread = threading.Thread(target=self._run, args=(niceness,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        if self._thread and self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._closing.set)
            self._thread.join()
        self._loop.close()
        self._socket.close()

    def _run(self, niceness: int) -> None:
        if sys.platform == "linux":  # where it holds for this thread alone
            os.nice(niceness)
        self._loop.run_until_complete(self._serve())

    async def _serve(self) -> None:
        logger = logging.Logger(__name__, logging.DEBUG)
        logger.addFilter(self._take_log)
        server = _BoundedServer(
            self._handle,
            logger=logger,
            access_log=None,
            auto_decompress=False,
            keepalive_timeout=_IDLE_S,
            lingering_time=_PATIENCE_S,
        )
        listener = await self._loop.create_server(server, sock=self._socket, **self._tls)
        await self._closing.wait()
        listener.close()
        for connection in server.connections:
            connection.force_close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        for threads in self._threads.values():
            threads.shutdown(wait=False)

    async def _handle(self, request: web.BaseRequest) -> web.Response:
        route = self._gate.judge(request.method, request.path, request.headers)
        if isinstance(route, Refusal):
            return self._refuse(route)
        try:
            body = await asyncio.wait_for(_body_of(request), _PATIENCE_S)
            host = urlsplit(f"//{request.host}").hostname or self.address.host
        except asyncio.TimeoutError:
            return self._refuse(Refusal.TOO_SLOW)
        except (ConnectionError, ValueError, HttpProcessingError, web.RequestPayloadError):
            return self._refuse(Refusal.MALFORMED)
        if body is None:
            return self._refuse(Refusal.TOO_LARGE)
        asked = Request(host, request.rel_url.raw_query_string, body)
        if route.may_wait:
            threads = self._threads[route.name]
            return _response(await self._loop.run_in_executor(threads, route.answer, asked))
        return _response(route.answer(asked))

    def _refuse(self, refusal: Refusal) -> web.Response:
        self._refused[refusal] += 1
        response = _response(Reply(refusal.label.encode(), status=refusal.status))
        response.force_close()
        return response

    def _take_log(self, record: logging.LogRecord) -> bool:
        """aiohttp would quote a broken request, token and all, and a flood would fill the disk."""
        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, HttpProcessingError):
            self._refused[Refusal.MALFORMED] += 1
        elif record.levelno >= logging.ERROR and error is not None:
            text = without_tokens("".join(traceback.format_exception(error)), self._tokens)
            logging.getLogger(__name__).error("a request failed:\n%s", text)
        return False


class _BoundedServer(web.Server):
    """The oldest connections make room, so that idle ones can never lock a phone out."""

    def connection_made(self, handler: Any, transport: asyncio.Transport) -> None:
        super().connection_made(handler, transport)
        for connection in self.connections[:-MOST_CONNECTIONS]:
            connection.force_close()


def _bound(address: Address) -> socket.socket:
    endpoint = socket.socket(socket.AF_INET6 if ":" in address.host else socket.AF_INET)
    try:
        endpoint.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        endpoint.bind((address.host, address.port))
    except OSError as error:
        endpoint.close()
        raise InputError(str(address), f"cannot listen there: {error.strerror}") from None
    return endpoint


async def _body_of(request: web.BaseRequest) -> bytes | None:
    """None if it is too large, whether it says so or not."""
    if (request.content_length or 0) > MAX_BODY_BYTES:
        return None
    body = b""
    async for block in request.content.iter_any():
        body += block
        if len(body) > MAX_BODY_BYTES:
            return None
    return body


def _response(reply: Reply) -> web.Response:
    return web.Response(
        body=reply.body,
        status=reply.status,
        content_type=reply.content_type,
        charset="utf-8",
        headers={**_HEADERS, **reply.headers},
    )
