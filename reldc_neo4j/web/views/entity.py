"""One entity: its golden values, its records, and its history."""

from collections.abc import Iterable

from reldc_neo4j.config import Config
from reldc_neo4j.store.entities.ledger import ChangeRow
from reldc_neo4j.web.drawing.markup import Content, Markup, counted, panel, shortened, tag
from reldc_neo4j.web.links import url
from reldc_neo4j.web.views.comparison import as_text
from reldc_neo4j.web.views.verdicts import verdict_list
from reldc_neo4j.workflows.entities.directory import EntityRecord, EntityView
from reldc_neo4j.workflows.review.entity import ReviewedEntity

_MOST_RECORDS = 200
_MOST_VERDICT_GROUPS = 50


def entity_view(entity: ReviewedEntity, config: Config) -> Markup:
    view = entity.view
    # The properties that the rules compare come first.
    compared = [name for rule in config.duplicates.values() for name in rule.match]
    present = {*view.values, *(name for record in view.records for name in record.values)}
    present.discard(config.graph.key_property)
    names = [name for name in dict.fromkeys([*compared, *sorted(present)]) if name in present]
    opening = tag(
        "header.opening",
        tag("div", tag("p.kicker", "Entity"), tag("h1", _title(view, names))),
        tag("p.hint", f"{counted(len(view.records), 'record')} · ", tag("code", view.entity)),
    )
    golden = panel("Golden values", "What the entity gets when its records are merged.", _golden(view, names))
    history = panel("History", "What runs did to its id, oldest first.", _history(view))
    verdicts = verdict_list(entity.verdicts[:_MOST_VERDICT_GROUPS])
    return tag(
        "main.sheet.entity",
        opening,
        tag("div.halves", golden, history),
        _records(view, names),
        panel("Verdicts", "On its records, newest first.", verdicts) if entity.verdicts else None,
    )


def _title(view: EntityView, names: Iterable[str]) -> str:
    for name in ("name", "title", *names):
        if view.values.get(name) is not None:
            return shortened(as_text(view.values[name]), 120)
    return view.entity


def _golden(view: EntityView, names: Iterable[str]) -> Markup:
    held = [name for name in names if view.values.get(name) is not None]
    return tag("dl.golden", ([tag("dt", name), tag("dd", as_text(view.values[name]))] for name in held))


def _records(view: EntityView, names: list[str]) -> Markup:
    head = tag("tr", (tag("th.fact", name, scope="col") for name in ["record", *names]))
    rows = (_record(record, names) for record in view.records[:_MOST_RECORDS])
    table = tag("table.comparison.spread", tag("thead", head), tag("tbody", rows))
    hint = "A value that became the golden one is marked."
    if len(view.records) > _MOST_RECORDS:
        hint += f" The first {_MOST_RECORDS} are listed."
    return panel("Records", hint, tag("div.scroll", table))


def _record(record: EntityRecord, names: Iterable[str]) -> Markup:
    key = tag("a.text", record.key, href=url("/search", q=record.key), title=record.label)
    state = tag("p.hint", "merged away") if record.merged_away else None
    cells = []
    for name in names:
        text = as_text(record.values.get(name))
        cells.append(tag("td", tag("mark", text) if text and name in record.gave else text))
    return tag("tr", tag("th", key, state, scope="row"), cells)


def _history(view: EntityView) -> Markup:
    if not view.history:
        return tag("p.hint", "No run has joined it with another entity, or split it.")
    lines = (
        tag(
            "li",
            tag("span.hint", f"{change.at:%Y-%m-%d %H:%M}", title=f"run {change.run}"),
            tag("p", _told(change, view)),
        )
        for change in view.history
    )
    return tag("ol.history", lines)


def _told(change: ChangeRow, view: EntityView) -> Content:
    def named(entity: str | None) -> Content:
        return (
            "this entity" if entity == view.entity else tag("a.text", entity, href=url("/entity", id=entity))
        )

    if change.change == "joined":
        return ["The records of ", tag("code", change.entity), " joined ", named(change.successor), "."]
    if change.change == "split":
        return ["Some records left ", named(change.entity), " for ", named(change.successor), "."]
    return ["All records of ", named(change.entity), " were removed."]
