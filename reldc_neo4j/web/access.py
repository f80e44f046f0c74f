"""Lets in only the browser that was given the printed address."""

import secrets
from dataclasses import dataclass, field
from email.message import Message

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
