"""The page of one decision: the queue beside it, and the buttons for a verdict under it."""

from collections.abc import Iterator, Sequence
from functools import partial

from reldc_neo4j.web.drawing.markup import Content, Markup, caption, shortened, tag
from reldc_neo4j.web.links import entity_link, link, link_at
from reldc_neo4j.web.views.case import case_view, members_view
from reldc_neo4j.web.views.layout import button, link_button
from reldc_neo4j.web.views.lists import entry_list
from reldc_neo4j.web.views.verdicts import verdict_notes
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.cases import Case
from reldc_neo4j.workflows.review.entries import Entry

_NUMBER_KEYS = 9


def decision_view(case: Case, nearby: Sequence[Entry]) -> Markup:
    entry = case.entry
    control = partial(_side_controls if case.sides else _option_control, case)
    all_same = button("button", f"All {len(case.candidates):,} are the same", action="same")
    waiting = tag("p.note.waiting", "Reading the graph for the evidence…")
    content = tag(
        "div.case.duplicates" if case.sides else "div.case",
        case_view(case, control, _notes(case)),
        tag("div.evidence", waiting, data_source=link("/evidence", entry.address), aria_busy="true"),
        members_view(case, _member_controls, all_same),
    )
    verdicts = _verdicts_on_sides(case) if case.sides else _verdicts_on_reference(case)
    main = tag(
        "main",
        content,
        tag("footer.actions", verdicts, tag("span.gap"), _moves(case, nearby)),
        _target_search(case) if _takes_any_target(case) else None,
        data_verdict=link("/verdict", entry.address),
        data_version=case.version,
        data_next=_next(entry),
        data_hold=link_at("/hold", entry.topic, in_sample=False) if _is_open(case) else None,
    )
    order = "A random sample" if entry.address.in_sample else "Most to learn first"
    queue = tag("aside", tag("p.kicker", order), entry_list(nearby, entry)) if nearby else None
    return tag("div.desk", queue, main)


def _is_open(case: Case) -> bool:
    return not (case.is_answered or case.entry.decision.applied)


def _takes_any_target(case: Case) -> bool:
    return not case.sides and _is_open(case) and case.entry.decision.generated


def _next(entry: Entry) -> str:
    return link_at("/queue", entry.position, entry.address.in_sample)


def _notes(case: Case) -> Iterator[Content]:
    # The script fills this in if another tab shows the same question.
    yield tag("p.note.company", hidden=True)
    yield verdict_notes(case.verdict_groups, case.answering)
    if case.entry.is_judged and not case.is_answered:
        yield tag("p.hint", "Verdicts have split this cluster. You can split off more before R regroups it.")


def _option_control(case: Case, place: int, card: Card) -> Markup | None:
    key = str(place + 1) if place < _NUMBER_KEYS else None
    return button("button.small", "Choose", key, action="choose", node=card.id) if _is_open(case) else None


def _side_controls(case: Case, place: int, first: Card) -> Content:
    key = str(place + 1)
    box = tag("input", type="checkbox", name="side", value=str(place), data_key=key)
    mark = tag("label.button.small", box, "Mark", tag("kbd", key))
    return [_entity_button(first), mark if _is_open(case) else None]


def _member_controls(place: int, card: Card) -> Content:
    box = tag("input", type="checkbox", name="node", value=card.id, aria_label=f"Mark {card.node.key}")
    return [_entity_button(card), tag("label.button.small", box, "Mark")]


def _entity_button(card: Card) -> Markup:
    return tag("a.button.small.quiet", "Entity", href=entity_link(card.id, card.node))


def _verdicts_on_sides(case: Case) -> Markup:
    """While something is marked, the script rewords the buttons. Members can be marked at any time."""
    return tag(
        "span.answers" if _is_open(case) else "span.answers.only-for-marks",
        button("button.primary", "The same", "a", action="join"),
        button("button", "Different", "x", action="split"),
    )


def _verdicts_on_reference(case: Case) -> Iterator[Markup]:
    if not _is_open(case):
        return
    if case.answer:
        words = f"Accept {shortened(caption(case.cards[0].node), 24)}"
        yield button("button.primary", words, "a", action="choose", node=case.answer)
        yield button("button", "None of these", "n", action="none")
    else:
        words = "Accept none of these" if case.cards else "Accept no match"
        yield button("button.primary", words, "a n", action="none")
    if _takes_any_target(case):
        yield button("button", "Other…", "o", command="search-targets")


def _target_search(case: Case) -> Markup:
    label = "Search all targets by name or key"
    field = tag(
        "label.field", tag("input", type="search", placeholder=label, aria_label=label, autocomplete="off")
    )
    return tag(
        "dialog.panel",
        tag("header", field, button("button.quiet", "Close", command="close-targets")),
        tag("div.results", aria_live="polite"),
        id="targets",
        data_search=link("/targets", case.entry.address),
    )


def _moves(case: Case, nearby: Sequence[Entry]) -> Iterator[Markup]:
    entry = case.entry
    if _is_open(case) and not entry.address.in_sample:
        yield link_button("All like this…", "p", link("/pattern", entry.address))
    positions = [other.position for other in nearby]
    if entry.position in positions[1:]:
        before = nearby[positions.index(entry.position) - 1]
        yield link_button("Back", "b arrowleft", link("/decision", before.address))
    yield link_button("Skip" if _is_open(case) else "Next", "s arrowright", _next(entry))
    yield button("button.quiet", "Copy link", "c", command="copy")
