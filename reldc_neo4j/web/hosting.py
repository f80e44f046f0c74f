"""Serves a Flask app with waitress, in the background, for as long as a `with` block lasts."""

import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask
from waitress import wasyncore
from waitress.server import create_server

from reldc_neo4j.errors import ConfigError

LOOPBACK = "127.0.0.1"
LARGEST_BODY = 1 << 20  # bytes
_THREADS = 8
_STOP_SECONDS = 5
# Waitress reads a whole body before the app sees it. It lets a body that is somewhat too large through, so
# that the app can refuse it in its own words, and cuts off only a far larger one.
_CUT_OFF_FACTOR = 8


@contextmanager
def hosted(
    app: Flask,
    *,
    host: str = LOOPBACK,
    port: int = 0,
    largest_body: int = LARGEST_BODY,
) -> Iterator[int]:
    """Yields the port on which the app now listens. Port 0 takes a free one.

    Raises `ConfigError` if the address cannot be used. Reading a body of more than `largest_body` bytes
    raises werkzeug's `RequestEntityTooLarge` in the app. Requests are not logged, and the log of a fault
    names only the path, because a query or a header may hold a token.
    """
    app.config["MAX_CONTENT_LENGTH"] = largest_body
    app.config["MAX_FORM_MEMORY_SIZE"] = largest_body
    # It would warn each time that a request has to wait for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)

    listener = _listen(host, port)
    connections: dict[int, Any] = {}
    server: Any = create_server(
        app,
        map=connections,
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=largest_body * _CUT_OFF_FACTOR,
        ident="reldc",
        log_socket_errors=False,  # a client that hangs up is no fault
        asyncore_use_poll=True,  # `select` fails in a process with more than 1,024 open files
    )
    loop = threading.Thread(target=server.run, name="reldc-web", daemon=True)
    loop.start()
    try:
        yield listener.getsockname()[1]
    finally:
        # Requests that are under way may finish. Then the loop closes its own sockets, which ends it.
        server.task_dispatcher.shutdown(timeout=_STOP_SECONDS)
        server.trigger.pull_trigger(lambda: wasyncore.close_all(connections))
        loop.join(_STOP_SECONDS)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise ConfigError(
            f"Cannot listen on port {port} of {host}: {error}. Choose another, or leave it out."
        ) from error
