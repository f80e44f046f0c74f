"""One decision: the question, the candidates and the evidence."""

from reldc_neo4j.web.drawing.evidence import draw_evidence
from reldc_neo4j.web.drawing.markup import Markup, joined, tag
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.web.drawing.widgets import caption, counted, panel, pill, shortened
from reldc_neo4j.web.views.comparison import Control, as_text, chips, comparison
from reldc_neo4j.web.views.lists import state_of
from reldc_neo4j.workflows.review.cases import Card, Case

_VERDICTS_LISTED = 5


def case_view(case: Case, control: Control | None = None) -> Markup:
    decision, verdicts = case.entry.decision, case.verdicts
    notes = [f"{row.by} decided on {row.at:%Y-%m-%d} that {row}." for row in verdicts[:_VERDICTS_LISTED]]
    if len(verdicts) > _VERDICTS_LISTED:
        notes.append(f"And {counted(len(verdicts) - _VERDICTS_LISTED, 'more verdict')}.")
    return joined(
        [
            tag(
                "header",
                tag("p.kicker", " · ".join(filter(None, (decision.handle.kind, decision.rule)))),
                tag("div.headline", tag("h1", _question(case)), pill(state_of(case.entry))),
                _context(case.context) if case.context else None,
            ),
            (tag("p.note", note) for note in notes),
            panel(*_heading(case), comparison(case.cards, control)) if case.cards else None,
        ]
    )


def evidence_view(case: Case, evidence: ExplanationView | str) -> Markup:
    if isinstance(evidence, str):
        return tag("p.note", f"The evidence cannot be shown. {evidence}")
    return draw_evidence(evidence, 1 if case.context else len(case.cards))


def _question(case: Case) -> str:
    decision = case.entry.decision
    if decision.handle.kind == "reference":
        return (
            f"What does “{shortened(decision.text, 120)}” refer to?"
            if decision.text
            else "Which option is meant?"
        )
    label = case.entry.names[0].label
    nodes = f"{label} nodes" if label else "nodes"
    return f"Are these {len(case.candidates):,} {nodes} one and the same?"


def _context(card: Card) -> Markup:
    node = card.node
    facts = [
        (name, joined(as_text(value)))
        for name, value in sorted(card.properties.items())
        if value != node.name
    ]
    facts += ((kind, joined(chips(neighbours))) for kind, neighbours in card.neighbours.items())
    return tag(
        "div.context",
        tag(
            "p",
            f"In {node.label or 'the node'} ",
            tag("strong", caption(node)),
            " ",
            tag("span.hint", node.key if node.name else ""),
        ),
        tag("dl", (tag("div", tag("dt", name), tag("dd", value)) for name, value in facts)),
    )


def _heading(case: Case) -> tuple[str, str]:
    decision, hidden = case.entry.decision, len(case.candidates) - len(case.cards)
    hints = [f"{hidden:,} more {'is' if hidden == 1 else 'are'} not shown."] if hidden else []
    if round(case.none_weight or 0, 2):
        hints.append(f"“None of these” weighs {case.none_weight:.2f}.")
    if decision.handle.kind == "pair" and decision.weight is not None:
        hints.append(f"Kept apart, with a score of {decision.weight:.2f}.")
    title = {"reference": "Options", "cluster": "Members", "pair": "The two nodes"}[decision.handle.kind]
    return title, " ".join([*hints, "Differences are marked, and shared neighbours are green."])
