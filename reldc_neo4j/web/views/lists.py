"""Decisions as the lines of a list, and what the queue says when it has no question to give."""

from collections.abc import Sequence

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.web.drawing.markup import Markup, caption, tag, tone
from reldc_neo4j.web.links import link
from reldc_neo4j.web.views.layout import message_view
from reldc_neo4j.workflows.review.entries import Entry


def title_of(entry: Entry) -> str:
    if entry.decision.handle.kind == "reference":
        return entry.decision.text or f"A choice at {caption(entry.names[0])}"
    return caption(entry.names[0])


def state_of(entry: Entry) -> str:
    decision = entry.decision
    return (
        "applied" if decision.applied else "decided" if entry.is_judged else decision.status or "not weighed"
    )


def entry_list(entries: Sequence[Entry], current: Entry | None = None) -> Markup:
    position = current and current.position
    return tag("ol.entries", (_line(entry, entry.position == position) for entry in entries))


def empty_queue() -> Markup:
    return message_view(
        "Nothing is left to review",
        ["Press ", tag("kbd", "R"), " to run again, so that the verdicts bear on the other decisions. Then "],
        [tag("code", "reldc apply"), " makes them real."],
    )


def held_by_others(held: Entry) -> Markup:
    return message_view(
        "The last questions are with others",
        "Every open question is shown in another tab. ",
        tag("a.text", "Open one all the same.", href=link("/decision", held.address)),
    )


def finished_sample(audits: Sequence[Audit]) -> Markup:
    return message_view("The sample is judged", " ".join(map(str, audits[:1])))


def _line(entry: Entry, is_current: bool) -> Markup:
    decision = entry.decision
    state = state_of(entry)
    detail = {
        "reference": f"at {caption(entry.names[0])}",
        "cluster": f"with {caption(entry.names[-1])}"
        if entry.asked
        else f"cluster of {len(decision.nodes):,}",
        "pair": f"maybe {caption(entry.names[-1])}",
    }[decision.handle.kind]
    weight = None if entry.asked and len(decision.nodes) > 2 else decision.weight
    figure = "✓" if entry.is_judged else "" if weight is None else f"{weight:.2f}"
    return tag(
        "li",
        tag(
            "a.judged" if entry.is_judged else "a",
            tag("strong", title_of(entry)),
            tag("span.hint", detail),
            tag(f"span.state.dotted.{tone(state)}", state),
            tag("span.figure", figure),
            href=link("/decision", entry.address),
            aria_current="true" if is_current else None,
        ),
    )
