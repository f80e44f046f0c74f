"""The kinds of HTTP response that the review page gives, besides whole pages."""

from http import HTTPStatus
from pathlib import Path

from flask import Response, abort

from reldc_neo4j.web.drawing.notebook import STYLES

STATIC = Path(__file__).with_name("static")
_FILES = {file.name: file for file in (*STYLES, *STATIC.iterdir())}
# Not `mimetypes`, which on Windows takes its answers from the registry.
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def plain(text: str, status: HTTPStatus) -> Response:
    return Response(text, status, mimetype="text/plain")


def static_file(name: str) -> Response:
    if name not in _FILES:
        abort(HTTPStatus.NOT_FOUND)
    file = _FILES[name]
    return Response(file.read_bytes(), mimetype=_TYPES.get(file.suffix, "text/plain"))
