"""The service as a Flask app: it checks the token, reads the bodies, and answers every fault in JSON."""

import secrets
from functools import partial

from flask import Flask, Response, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import BadRequest, HTTPException, MethodNotAllowed, RequestEntityTooLarge

from reldc_neo4j.errors import DatabaseError, ReldcError
from reldc_neo4j.web.service.messages import ErrorReply
from reldc_neo4j.web.service.openapi import openapi_description
from reldc_neo4j.web.service.routes import ROUTES, ServiceRoute
from reldc_neo4j.workflows.match.live import LiveMatcher, NotReadyError

_FAULTS_NAMED = 5


def service_app(live: LiveMatcher, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.before_request(partial(_require_token, token))
    for route in ROUTES:
        path = route.path.replace("{", "<").replace("}", ">")
        app.add_url_rule(path, route.path, partial(_answer, live, route), methods=[route.method])
    app.add_url_rule("/openapi.json", view_func=openapi_description)
    app.register_error_handler(ReldcError, _own_error)
    # Flask logs any other exception, and then passes it here as a 500.
    app.register_error_handler(HTTPException, _http_error)
    return app


def _require_token(token: str) -> Response | None:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    # WSGI gives a header's bytes as Latin-1.
    if scheme.lower() == "bearer" and secrets.compare_digest(given.strip().encode("latin-1"), token.encode()):
        return None
    response = _error(401, "Send the service's token in the header 'Authorization: Bearer TOKEN'.")
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _answer(live: LiveMatcher, route: ServiceRoute, **parameters: str) -> Response:
    if route.body:
        return _json(route.answer(live, _read_body(route.body)))
    return _json(route.answer(live, **parameters))


def _read_body(model: type[BaseModel]) -> BaseModel:
    try:
        return model.model_validate_json(request.get_data())
    except ValidationError as error:
        sentences = []
        for fault in error.errors()[:_FAULTS_NAMED]:
            place = ".".join(map(str, fault["loc"])) or "The body"
            sentences.append(f"{place}: {fault['msg'].removeprefix('Value error, ')}.")
        raise BadRequest(" ".join(sentences)) from error


def _own_error(error: ReldcError) -> Response:
    if not isinstance(error, DatabaseError | NotReadyError):
        return _error(400, str(error))
    response = _error(503, str(error))
    response.headers["Retry-After"] = "1"
    return response


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    if isinstance(error, RequestEntityTooLarge):
        return _error(status, f"The body is larger than {request.max_content_length:,} bytes.")
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        response = _error(status, f"This route does not take {request.method}, but only {allowed}.")
        response.headers["Allow"] = allowed
        return response
    if error is request.routing_exception:
        return _error(status, "There is no such route. /openapi.json lists them.")
    if status == 500:
        return _error(status, "The service has a fault. Its log has the details.")
    return _error(status, str(error.description))


def _error(status: int, message: str) -> Response:
    return _json(ErrorReply(error=message), status)


def _json(reply: BaseModel, status: int = 200) -> Response:
    return Response(reply.model_dump_json(), status, mimetype="application/json")
