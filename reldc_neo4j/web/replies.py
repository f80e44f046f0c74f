"""HTTP responses."""

from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

from reldc_neo4j.web.drawing.evidence import STYLES

STATIC = Path(__file__).with_name("static")
FILES = {f"/static/{file.name}": file for file in (*STYLES, *STATIC.iterdir())}
# Not `mimetypes`, which on Windows takes its answers from the registry.
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Reply:
    body: str
    status: HTTPStatus = HTTPStatus.OK
    type: str = "text/html"
    location: str | None = None


def plain(text: str, status: HTTPStatus) -> Reply:
    return Reply(text, status, "text/plain")


def static_file(path: str) -> Reply:
    return Reply(FILES[path].read_text(encoding="utf-8"), type=_TYPES.get(FILES[path].suffix, "text/plain"))
