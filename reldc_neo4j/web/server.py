"""`review`: serves the page to a browser on this machine."""

import secrets
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from email.message import Message
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qs

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.closable import ClosableDatabase
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.web.links import first
from reldc_neo4j.web.replies import Reply, plain
from reldc_neo4j.web.site import Site

# Lets in only the browser that was given the printed address.

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
        " form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class AccessGuard:
    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)

    def refusal(self, method: str, headers: Message, token: str | None) -> str | None:
        """Why a request is refused. `token` is the one in its query."""
        # Checking the host defeats a foreign name that resolves to loopback.
        hosts, origin = headers.get_all("Host", []), headers.get("Origin")
        own = [name if self.port == 80 else f"{name}:{self.port}" for name in ("127.0.0.1", "localhost")]
        if len(hosts) != 1 or hosts[0] not in own:
            return "This page answers only as 127.0.0.1 or localhost."
        if origin not in (None, f"http://{hosts[0]}"):
            return "This page answers no other site."
        if self.fits(token):
            return None
        # Pages on other ports of this machine get the cookie sent for them, so a write must show its origin.
        cookies = (part.strip().partition("=") for part in headers.get("Cookie", "").split(";"))
        if any(name == self._cookie_name and self.fits(value) for name, _, value in cookies):
            return None if method == "GET" or origin else "A change must come from the page itself."
        return "Open the address that `reldc review` printed, with its token."

    def fits(self, token: str | None) -> bool:
        return secrets.compare_digest((token or "").encode(), self.token.encode())

    @property
    def cookie(self) -> str:
        return f"{self._cookie_name}={self.token}; Path=/; HttpOnly; SameSite=Strict"

    @property
    def _cookie_name(self) -> str:
        # Cookies know no ports, and two reviews may be open.
        return f"reldc-{self.port}"


_LOOPBACK = "127.0.0.1"
_LARGEST_BODY = 1 << 20


@contextmanager
def serve_review(
    connection: Connection,
    config: Config | None = None,
    *,
    port: int = 0,
    by: str | None = None,
    host: str = _LOOPBACK,
) -> Iterator[str]:
    """Serves the page until the block ends, and yields its address, token included.

    Port 0 takes a free one. In a container, listen on the `host` 0.0.0.0 and publish the same port. The
    address stays on loopback, and the page answers under no other name.
    """
    database = ClosableDatabase(as_database(connection))
    check_format(database)
    try:
        server = _Server((host, port), _Handler)
    except (OSError, OverflowError) as error:
        raise ConfigError(
            f"Cannot listen on port {port} of {host}: {error}. Choose another, or leave it out."
        ) from error
    with server, closing(database):
        server.guard, server.site = (
            AccessGuard(server.server_address[1]),
            Site(database, config or Config(), by),
        )
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://{_LOOPBACK}:{server.guard.port}/?token={server.guard.token}"
        finally:
            server.shutdown()


class _Server(ThreadingHTTPServer):
    guard: AccessGuard
    site: Site
    request_queue_size = 64
    # On Windows this would let a second server take the same port.
    allow_reuse_address = sys.platform != "win32"

    def server_bind(self) -> None:
        # HTTPServer's own looks up the machine's name, which stalls when it is offline.
        TCPServer.server_bind(self)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 60

    def do_GET(self) -> None:
        path, _, text = self.path.partition("?")
        query, guard = parse_qs(text), self.server.guard
        token, length = first(query, "token"), self.headers.get("Content-Length", "0")
        if refusal := guard.refusal(self.command, self.headers, token):
            self._send(plain(refusal, HTTPStatus.FORBIDDEN))
        elif not length.isdecimal() or int(length) > _LARGEST_BODY:
            self._send(plain("The request is too large.", HTTPStatus.BAD_REQUEST))
        else:
            form = parse_qs(self.rfile.read(int(length)).decode(errors="replace"))
            try:
                reply = self.server.site.answer(self.command, path, query, form)
            except Exception:
                self._send(
                    plain("Something went wrong. The terminal tells more.", HTTPStatus.INTERNAL_SERVER_ERROR)
                )
                raise
            self._send(reply, guard.cookie if guard.fits(token) else None)

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """Logs nothing: a request line may hold the token."""

    def _send(self, reply: Reply, cookie: str | None = None) -> None:
        body = reply.body.encode(errors="replace")
        self.send_response(reply.status)
        own = {"Content-Type": f"{reply.type}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (HEADERS | own | {"Location": reply.location, "Set-Cookie": cookie}).items():
            if value:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
