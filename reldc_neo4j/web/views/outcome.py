"""The result in plain sentences, with which the overview and the report begin."""

from collections.abc import Iterator

from reldc_neo4j.web.drawing.markup import Content, Markup, counted, tag
from reldc_neo4j.workflows.review.overview import Outcome, Overview


def outcome_view(state: Overview) -> Markup:
    outcome = state.outcome
    paragraphs = [_duplicates(outcome), _references(outcome), _questions(state.open), _changes(outcome)]
    sentences = (list(paragraph) for paragraph in paragraphs)
    return tag("section.panel.outcome", (tag("p", paragraph) for paragraph in sentences if paragraph))


def _duplicates(outcome: Outcome) -> Iterator[Content]:
    if outcome.records_compared is not None:
        yield f"The search for duplicates examined {counted(outcome.records_compared, 'record')}. "
    if outcome.records_to_merge:
        yield tag("strong", f"{outcome.records_to_merge:,} records would be merged into {outcome.merges:,}")
        yield f", which leaves {outcome.records_to_merge - outcome.merges:,} fewer."
    elif outcome.records_merged_away:
        yield "No more records would be merged."
    elif outcome.records_compared is not None:
        yield "None would be merged."


def _references(outcome: Outcome) -> Iterator[Content]:
    if not outcome.references:
        return
    references = counted(outcome.references, "reference")
    yield f"The search for links examined {references} in {counted(outcome.records_referring, 'record')}. "
    if outcome.links_to_create:
        yield tag("strong", f"{outcome.links_to_create:,} would be linked")
        yield " to an existing record."
    elif outcome.references_applied:
        yield "No more would be linked."
    else:
        yield "None would be linked."
    if outcome.references_unmatched:
        verb = "matches" if outcome.references_unmatched == 1 else "match"
        yield f" {outcome.references_unmatched:,} {verb} no record."


def _questions(open_decisions: int) -> Iterator[Content]:
    if not open_decisions:
        yield "No case needs a person."
        return
    verb = "needs" if open_decisions == 1 else "need"
    yield tag("strong", f"{counted(open_decisions, 'doubtful case')} {verb} a person")
    yield " to decide."


def _changes(outcome: Outcome) -> Iterator[Content]:
    changes = [
        f"{verb} {counted(count, noun)}{ending}"
        for verb, count, noun, ending in (
            ("merged", outcome.records_merged_away, "duplicate record", " away"),
            ("linked", outcome.references_applied, "reference", ""),
            ("created", outcome.records_created, "record", ""),
            ("added", outcome.entity_nodes, "entity node", ""),
        )
        if count
    ]
    if changes:
        yield tag("strong", "Your data has been changed: ")
        yield [tag("code", "reldc apply"), f" has {' and '.join(changes)}. "]
        yield [tag("code", "reldc undo"), " takes that back."]
    else:
        yield tag("strong", "Nothing in your data has been changed yet.")
        yield [" Records are merged and linked only when someone runs ", tag("code", "reldc apply"), "."]
