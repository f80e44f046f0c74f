"""What the service answers. The app and the OpenAPI description are both made from `ROUTES`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pydantic import BaseModel
from werkzeug.exceptions import NotFound

from reldc_neo4j.errors import UnknownKeyError
from reldc_neo4j.files.export import jsonable
from reldc_neo4j.web.service.messages import (
    ChangeOfEntity,
    EntityReply,
    FoundNode,
    HealthReply,
    MatchReply,
    MatchRequest,
    NewLink,
    RecordOfEntity,
    ResolvedReference,
    ResolveReply,
    ResolveRequest,
)
from reldc_neo4j.workflows.match.live import LiveMatcher
from reldc_neo4j.workflows.match.records import Match, Neighbour


def match(live: LiveMatcher, body: MatchRequest) -> MatchReply:
    neighbours = _neighbours(body.neighbours)
    matches = live.matcher().match(
        body.values, neighbours, rule=body.rule, labels=body.labels, count=body.count
    )
    entities = live.entities().entities_of(duplicate.element_id for duplicate in matches)
    return MatchReply(matches=_found_nodes(live, matches, entities))


def resolve(live: LiveMatcher, body: ResolveRequest) -> ResolveReply:
    texts = live.matcher().resolve(
        body.values, _neighbours(body.neighbours), rule=body.rule, count=body.count
    )
    entities = live.entities().entities_of(option.element_id for text in texts for option in text.options)
    references = [
        ResolvedReference(
            text=text.text,
            position=text.position,
            options=_found_nodes(live, text.options, entities),
            none_probability=text.none_probability,
        )
        for text in texts
    ]
    return ResolveReply(references=references)


def entity(live: LiveMatcher, id: str) -> EntityReply:
    try:
        view = live.entities().describe(id)
    except UnknownKeyError as error:
        raise NotFound(str(error)) from error
    return EntityReply(
        entity=view.entity,
        values=jsonable(view.values),
        records=[RecordOfEntity(**jsonable(vars(record))) for record in view.records],
        history=[ChangeOfEntity(**change._asdict()) for change in view.history],
    )


def health(live: LiveMatcher) -> HealthReply:
    faults = live.check()
    return HealthReply(status="behind" if faults else "ok", faults=faults)


def _neighbours(links: Iterable[NewLink]) -> list[Neighbour]:
    return [Neighbour(link.type, link.element_id, link.outgoing, link.weight) for link in links]


def _found_nodes(live: LiveMatcher, matches: Iterable[Match], entities: dict[str, str]) -> list[FoundNode]:
    nodes = []
    for candidate in matches:
        key = candidate.values.get(live.config.graph.key_property)
        nodes.append(
            FoundNode(
                key=candidate.element_id if key is None else str(key),
                entity=entities.get(candidate.element_id),
                probability=candidate.probability,
                evidence=candidate.evidence,
                element_id=candidate.element_id,
                values=jsonable(candidate.values),
            )
        )
    return nodes


@dataclass(frozen=True)
class ServiceRoute:
    method: str
    path: str  # with its parameters in braces
    summary: str
    answer: Callable[..., BaseModel]  # takes the `LiveMatcher`, and the `body` or the path's parameters
    reply: type[BaseModel]
    body: type[BaseModel] | None = None


ROUTES = [
    ServiceRoute("POST", "/v1/match", "Find the duplicates of a new node", match, MatchReply, MatchRequest),
    ServiceRoute(
        "POST", "/v1/resolve", "Tell what a new node's texts mean", resolve, ResolveReply, ResolveRequest
    ),
    ServiceRoute("GET", "/v1/entities/{id}", "Describe an entity", entity, EntityReply),
    ServiceRoute("GET", "/health", "Check that questions can be answered", health, HealthReply),
]
