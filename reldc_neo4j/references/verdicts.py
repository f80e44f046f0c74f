"""Applies people's verdicts to a run's references."""

from collections import Counter
from dataclasses import replace

import numpy as np

from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.verdicts import AnswerVerdicts, Verdict
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.options import FoundReferences, Options
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN


def with_named_options(references: FoundReferences, verdicts: AnswerVerdicts) -> FoundReferences:
    """Adds the node of each verdict to its reference's options, even if its name does not fit."""
    rows = [row for row, context in enumerate(references.contexts) if context in verdicts.holders]
    counts = Counter((references.contexts[row], references.texts[row]) for row in rows)
    options = references.options
    missing = []
    for row in rows:
        context = references.contexts[row]
        text = references.texts[row]
        verdict = verdicts.on_text(
            context, references.name, text, int(references.positions[row]), counts[context, text] > 1
        )
        target = references.targets.rows.get(verdict.answer or "") if verdict else None
        if target is not None and target not in options.targets_of(row):
            missing.append((row, target))
    if not missing:
        return references
    owners, targets = np.array(missing).T
    ends = options.starts[owners + 1]
    starts = options.starts + np.searchsorted(owners, np.arange(len(options.starts)))
    longer = Options(
        starts, np.insert(options.targets, ends, targets), np.insert(options.similarities, ends, 0)
    )
    return replace(references, options=longer, agreements=np.insert(references.agreements, ends, 0))


def with_verdicts(
    graph: Graph, references: References, stored: StoredChoices, verdicts: AnswerVerdicts
) -> References:
    """Fills in `verdicts`. One whose node is no longer an option, as after it lost a label, is ignored."""
    if not verdicts.holders:
        return references
    choices = references.choices
    answers = references.verdicts.copy()
    rows = np.flatnonzero(np.isin(choices.contexts, graph.numbers(verdicts.holders))).tolist()
    counts = Counter((choices.contexts[row], choices.kinds[row], references.texts[row]) for row in rows)
    verdict_of_row: dict[int, Verdict | None] = {}
    for row in rows:
        context = choices.contexts[row]
        kind = choices.kinds[row]
        text = references.texts[row]
        where = (
            graph.element_ids[context],
            choices.reference_kinds[kind].name,
            text,
            int(references.positions[row]),
        )
        verdict_of_row[row] = verdicts.on_text(*where, counts[context, kind, text] > 1)
    for row, stored_row in enumerate(references.stored_rows.tolist()):
        if stored_row != NEW and stored.ids[stored_row] in verdicts.holders:
            verdict_of_row[row] = verdicts.on_choice(stored.ids[stored_row])
    for row, verdict in verdict_of_row.items():
        if verdict and verdict.answer:
            node = graph.numbers([verdict.answer])[0]
            answers[row] = node if node in choices.options_of(row) else UNKNOWN
        elif verdict:
            answers[row] = NOBODY
    return replace(references, verdicts=answers)
