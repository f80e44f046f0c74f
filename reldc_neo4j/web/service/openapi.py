"""The OpenAPI description of the service."""

import re
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from reldc_neo4j.web.service.messages import ErrorReply
from reldc_neo4j.web.service.routes import ROUTES, ServiceRoute

_SCHEMAS = "#/components/schemas/{model}"


def openapi_description() -> dict[str, Any]:
    models = [model for route in ROUTES for model in (route.body, route.reply) if model]
    models.append(ErrorReply)
    _, schemas = models_json_schema([(model, "validation") for model in models], ref_template=_SCHEMAS)
    return {
        "openapi": "3.1.0",
        "info": {"title": "reldc-neo4j", "version": version("reldc-neo4j")},
        "paths": {route.path: {route.method.lower(): _operation(route)} for route in ROUTES},
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{"token": []}],
    }


def _operation(route: ServiceRoute) -> dict[str, Any]:
    operation: dict[str, Any] = {"operationId": route.answer.__name__, "summary": route.summary}
    errors = {401: "The token is missing or wrong.", 503: "Neo4j is away, or the service is still starting."}
    if route.body:
        operation["requestBody"] = {"required": True, "content": _content(route.body)}
        errors[400] = "The request cannot be answered as it is."
        errors[413] = "The body is too large."
    if names := re.findall(r"\{(\w+)\}", route.path):
        operation["parameters"] = [
            {"name": name, "in": "path", "required": True, "schema": {"type": "string"}} for name in names
        ]
        errors[404] = "Nothing has this id."
    responses = {"200": {"description": "The answer.", "content": _content(route.reply)}}
    for status, meaning in sorted(errors.items()):
        responses[str(status)] = {"description": meaning, "content": _content(ErrorReply)}
    return operation | {"responses": responses}


def _content(model: type[BaseModel]) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _SCHEMAS.format(model=model.__name__)}}}
