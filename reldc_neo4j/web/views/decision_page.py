"""The page of one decision: the queue beside it, and the verdicts under it."""

from collections.abc import Iterator, Sequence
from functools import partial

from reldc_neo4j.web.drawing.markup import Markup, caption, shortened, tag
from reldc_neo4j.web.links import link, link_at
from reldc_neo4j.web.views.case import case_view, members_view
from reldc_neo4j.web.views.lists import entry_list
from reldc_neo4j.workflows.review.cases import Card, Case
from reldc_neo4j.workflows.review.entries import Entry


def decision_view(case: Case, nearby: Sequence[Entry]) -> Markup:
    decision, address = case.entry.decision, case.entry.address
    can_judge = not (case.entry.is_judged or decision.applied)
    control = partial(_control, case) if can_judge else None
    all_same = _button("button", f"All {len(case.candidates):,} are the same", None, action="same")
    waiting = tag("p.note.waiting", "Reading the graph for the evidence…")
    return tag(
        "div.desk",
        tag(
            "aside",
            tag("p.kicker", "A random sample" if address.in_sample else "Most to learn first"),
            entry_list(nearby, case.entry),
        )
        if nearby
        else None,
        tag(
            "main",
            tag(
                "div.case.duplicates" if case.sides else "div.case",
                case_view(case, control),
                tag("div.evidence", waiting, data_source=link("/evidence", address), aria_busy="true"),
                members_view(case, control, all_same if can_judge else None),
            ),
            tag(
                "footer.actions",
                _verdicts(case) if can_judge else None,
                tag("span.gap"),
                _moves(case, nearby),
            ),
            data_verdict=link("/verdict", address),
            data_version=case.version,
            data_next=link_at("/queue", case.entry.position, case.entry.address.in_sample),
            data_uids=" ".join(row.uid for row in case.verdicts),
        ),
    )


def _button(selector: str, words: str, key: str | None, **data: str) -> Markup:
    named = {f"data_{name}": value for name, value in data.items()}
    return tag(selector, words, key and tag("kbd", key.upper()), type="button", data_key=key, **named)


def _control(case: Case, place: int, card: Card) -> Markup | None:
    key = str(place + 1) if place < 9 else None
    if case.context:
        return _button("button.small", "Choose", key, action="choose", node=card.id)
    return tag(
        "label.button.small",
        tag("input", type="checkbox", value=card.id, data_key=key),
        "Mark",
        key and tag("kbd", key),
    )


def _verdicts(case: Case) -> Iterator[Markup]:
    if not case.context:
        yield _button("button.primary", "The same", "a", action="join")
        yield _button("button", "Different", "x", action="split")
        return
    if case.answer:
        words = f"Accept {shortened(caption(case.cards[0].node), 24)}"
        yield _button("button.primary", words, "a", action="choose", node=case.answer)
        yield _button("button", "None of these", "n", action="none")
    else:
        words = "Accept none of these" if case.cards else "Accept no match"
        yield tag("button.primary", words, tag("kbd", "A"), type="button", data_key="a n", data_action="none")
    if case.entry.decision.generated:
        field = tag(
            "input",
            name="node",
            placeholder="Other, by key",
            aria_label="Another node's key",
            data_key="o",
            required=True,
        )
        yield tag("form.field", field, tag("kbd", "O"), data_action="name", autocomplete="off")


def _moves(case: Case, nearby: Sequence[Entry]) -> Iterator[Markup]:
    positions = [entry.position for entry in nearby]
    if case.entry.position in positions[1:]:
        before = nearby[positions.index(case.entry.position) - 1]
        yield tag(
            "a.button.quiet",
            "Back",
            tag("kbd", "B"),
            href=link("/decision", before.address),
            data_key="b arrowleft",
        )
    words = "Skip" if case.entry.is_open else "Next"
    yield tag(
        "a.button.quiet",
        words,
        tag("kbd", "S"),
        href=link_at("/queue", case.entry.position, case.entry.address.in_sample),
        data_key="s arrowright",
    )
    yield tag("button.quiet", "Take back", tag("kbd", "U"), type="button", data_command="take-back")
    yield _button("button.quiet", "Copy link", "c", command="copy")
