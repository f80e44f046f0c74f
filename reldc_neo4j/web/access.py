"""Lets in only the browsers that were given the printed address of the review page."""

import secrets
from dataclasses import dataclass, field

from flask import Request, Response

_HEADERS = {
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
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)

    def refusal(self, request: Request) -> str | None:
        """Why a request is refused, or None if it is let in."""
        # Checking the host defeats a foreign name that resolves to loopback.
        host = request.headers.get("Host")
        if host not in _own_hosts(request):
            return "This page answers only as 127.0.0.1 or localhost."
        origin = request.headers.get("Origin")
        if origin not in (None, f"http://{host}"):
            return "This page answers no other site."
        if self._fits(request.args.get("token", "")):
            return None
        if not any(map(self._fits, request.cookies.getlist(_cookie_name(request)))):
            return "Open the address that `reldc review` printed, with its token."
        # Pages on other ports of this machine get the cookie sent for them, so a write must show its origin.
        if request.method != "GET" and not origin:
            return "A change must come from the page itself."
        return None

    def protect(self, request: Request, response: Response) -> Response:
        """Adds the page's policies, and gives the cookie to a browser that came with the token."""
        response.headers.update(_HEADERS)
        if self._fits(request.args.get("token", "")) and self.refusal(request) is None:
            response.set_cookie(_cookie_name(request), self.token, httponly=True, samesite="Strict")
        return response

    def _fits(self, token: str) -> bool:
        return secrets.compare_digest(token.encode(), self.token.encode())


def _port(request: Request) -> str:
    """The one on which the server listens, whatever the request claims."""
    return str(request.environ["SERVER_PORT"])


def _own_hosts(request: Request) -> list[str]:
    suffix = "" if _port(request) == "80" else f":{_port(request)}"
    return [f"127.0.0.1{suffix}", f"localhost{suffix}"]


def _cookie_name(request: Request) -> str:
    # Cookies know no ports, and two reviews may be open.
    return f"reldc-{_port(request)}"
