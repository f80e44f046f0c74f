"""One decision: the question, the candidates and the evidence."""

from reldc_neo4j.web.drawing.evidence import draw_evidence
from reldc_neo4j.web.drawing.markup import (
    Content,
    Markup,
    caption,
    joined,
    panel,
    pill,
    shortened,
    tag,
)
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.web.views.comparison import Control, as_text, chips, comparison
from reldc_neo4j.web.views.lists import state_of
from reldc_neo4j.web.views.sides import sides_table
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.cases import Case


def case_view(case: Case, control: Control | None = None, notes: Content = None) -> Markup:
    """`control` gives what stands by each option or side, and the `notes` go under the question."""
    decision = case.entry.decision
    return joined(
        [
            tag(
                "header",
                tag("p.kicker", " · ".join(filter(None, (decision.handle.kind, decision.rule)))),
                tag("div.headline", tag("h1", _question(case)), pill(state_of(case.entry))),
                _context(case.context) if case.context else None,
            ),
            notes,
            tag("div.asked", _sides(case, control) if case.sides else _options(case, control)),
        ]
    )


def members_view(case: Case, control: Control | None, footer: Content) -> Markup | None:
    """The whole cluster, folded away."""
    if not case.sides or len(case.candidates) == 2:
        return None
    hidden = len(case.candidates) - len(case.cards)
    return tag(
        "details.panel.members",
        tag("summary", f"All {len(case.candidates):,} members of the cluster"),
        # The numbers 1 and 2 belong to the two sides.
        comparison(case.cards, control, numbered=False),
        tag("p.hint", f"{hidden:,} more are not shown.") if hidden else None,
        footer,
    )


def evidence_view(case: Case, evidence: ExplanationView | str) -> Markup:
    if isinstance(evidence, str):
        return tag("p.note", f"The evidence cannot be shown. {evidence}")
    return draw_evidence(evidence, 1 if case.context else 2)


def _question(case: Case) -> str:
    decision = case.entry.decision
    if decision.handle.kind == "reference":
        return (
            f"What does “{shortened(decision.text, 120)}” refer to?"
            if decision.text
            else "Which option is meant?"
        )
    label = case.entry.names[0].label
    node = f"{label} node" if label else "node"
    fewer, more = sorted(case.side_sizes)
    if more == 1:
        return f"Are these 2 {node}s one and the same?"
    these = f"Is this {node}" if fewer == 1 else f"Are these {fewer:,} {node}s"
    return f"{these} the same as those {more:,}?"


def _context(card: Card) -> Markup:
    node = card.node
    facts = [
        (name, joined(as_text(value)))
        for name, value in sorted(card.properties.items())
        if value != node.name
    ]
    facts += ((link_type, joined(chips(neighbours))) for link_type, neighbours in card.neighbours.items())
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


def _sides(case: Case, control: Control | None) -> Markup:
    state = "Kept apart" if case.entry.decision.handle.kind == "pair" else "Joined"
    hint = f"{state}, with a score of {case.chance:.2f}. Words that the other side lacks are marked."
    return panel("The two sides", hint, sides_table(case, control))


def _options(case: Case, control: Control | None) -> Markup | None:
    hidden = len(case.candidates) - len(case.cards)
    hints = [f"{hidden:,} more {'is' if hidden == 1 else 'are'} not shown."] if hidden else []
    if round(case.none_weight or 0, 2):
        hints.append(f"“None of these” weighs {case.none_weight:.2f}.")
    hint = " ".join([*hints, "Differences are marked, and shared neighbours are green."])
    return panel("Options", hint, comparison(case.cards, control)) if case.cards else None
