"""`review`: builds the page's Flask app, and serves it to the browsers on this machine."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus

from flask import Flask, Response, request
from werkzeug.exceptions import InternalServerError, MethodNotAllowed, NotFound, RequestEntityTooLarge

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DatabaseError, DataError, ReldcError
from reldc_neo4j.store.closable import ClosableDatabase
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.web.access import AccessGuard
from reldc_neo4j.web.actions import actions
from reldc_neo4j.web.hosting import LOOPBACK, hosted
from reldc_neo4j.web.replies import plain
from reldc_neo4j.web.session import RerunUnderWayError, Review, current_review
from reldc_neo4j.web.site import pages
from reldc_neo4j.web.views.layout import message_view, page

# The script fetches these into a page that is already shown, so their faults are plain text.
_FRAGMENTS = ("/evidence", "/targets")


@contextmanager
def serve_review(
    connection: Connection,
    config: Config | None = None,
    *,
    port: int = 0,
    by: str | None = None,
    host: str = LOOPBACK,
) -> Iterator[str]:
    """Serves the page until the block ends, and yields its address, token included.

    Port 0 takes a free one. In a container, listen on the `host` 0.0.0.0 and publish the same port. The
    address stays on loopback, and the page answers under no other name. Verdicts carry the name `by` until a
    person types their own into the page.
    """
    database = ClosableDatabase(as_database(connection))
    check_format(database)
    guard = AccessGuard()
    with closing(database):
        app = _create_app(Review(database, config or Config(), by), guard)
        with hosted(app, host=host, port=port) as bound_port:
            yield f"http://{LOOPBACK}:{bound_port}/?token={guard.token}"


def _create_app(review: Review, guard: AccessGuard) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["PROVIDE_AUTOMATIC_OPTIONS"] = False
    app.config["MAX_FORM_PARTS"] = None  # a form may name thousands of verdicts; its size is limited anyway
    app.extensions["review"] = review
    app.register_blueprint(pages)
    app.register_blueprint(actions)

    @app.before_request
    def check_access() -> Response | None:
        refusal = guard.refusal(request)
        return plain(refusal, HTTPStatus.FORBIDDEN) if refusal else None

    @app.after_request
    def protect(response: Response) -> Response:
        return guard.protect(request, response)

    app.register_error_handler(ReldcError, _explained)
    app.register_error_handler(RerunUnderWayError, _not_yet)
    app.register_error_handler(NotFound, _no_such_page)
    app.register_error_handler(MethodNotAllowed, _no_such_page)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.register_error_handler(InternalServerError, _unexpected)
    return app


def _explained(error: ReldcError) -> Response:
    if request.method == "POST" or request.path in _FRAGMENTS:
        return plain(str(error), HTTPStatus.CONFLICT)
    is_down = isinstance(error, DatabaseError)
    title = "Neo4j does not answer" if is_down else "Not found"
    status = HTTPStatus.SERVICE_UNAVAILABLE if is_down else HTTPStatus.NOT_FOUND
    return Response(page(title, message_view(title, str(error)), current_review().by), status)


def _not_yet(error: RerunUnderWayError) -> Response:
    return plain(str(error), HTTPStatus.LOCKED)


def _no_such_page(error: Exception) -> Response:
    return _explained(DataError("There is no such page."))


def _too_large(error: Exception) -> Response:
    return plain("The request is too large.", HTTPStatus.BAD_REQUEST)


def _unexpected(error: Exception) -> Response:
    return plain("Something went wrong. The terminal tells more.", HTTPStatus.INTERNAL_SERVER_ERROR)
