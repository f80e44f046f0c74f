"""References that need no weighing: a person decided, the link exists, or the text equals one name."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.graph.verdicts import AnswerVerdicts, Verdict
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.options import FoundReferences, Options
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN


@dataclass(frozen=True, eq=False)
class Settled:
    answers: Ints  # a node, NOBODY or UNKNOWN
    linked: Bools  # the graph has the relationship already
    sure: Bools


def is_only_name(choices: Choices, similarities: Floats) -> Bools:
    """For each option: its name equals the text, and any other option fits only loosely."""
    fitting = np.bincount(choices.owners, ~(similarities <= loose.PART), len(choices))
    return np.asarray((fitting[choices.owners] == 1) & ~(similarities < EQUAL))


def settle(graph: Graph, references: References, doubted: Collection[str] = ()) -> Settled:
    """An equal name settles nothing under the `doubted` rules."""
    choices = references.choices
    answers = np.full(len(references.choices), UNKNOWN)
    owners = choices.owners
    alone = is_only_name(choices, references.similarities) & (references.agreements >= 0)
    trusted = np.array([kind.name not in doubted for kind in choices.reference_kinds], np.bool_)
    alone = _uncontested(graph, references, alone & trusted[choices.kinds[owners]])
    answers[owners[alone]] = choices.options[alone]
    sure = answers >= 0
    has_link = _linked_options(graph, references)
    only_link = _uncontested(
        graph, references, has_link & (np.bincount(owners, has_link, len(choices)) == 1)[owners]
    )
    answers[owners[only_link]] = choices.options[only_link]
    decided = references.verdicts != UNKNOWN
    answers[decided] = references.verdicts[decided]
    linked = np.bincount(owners, has_link & (choices.options == answers[owners]), len(choices)) > 0
    return Settled(answers, linked, sure & ~decided)


def _uncontested(graph: Graph, references: References, claims: Bools) -> Bools:
    """Drops the claims on a node that two references of one list both make."""
    choices = references.choices
    places = np.flatnonzero(claims)
    lists = (choices.contexts * len(choices.reference_kinds) + choices.kinds)[choices.owners[places]]
    _, which, counts = np.unique(
        lists * graph.node_count + choices.options[places], return_inverse=True, return_counts=True
    )
    from_text = np.array([targets is not None for targets in references.targets], np.bool_)
    uncontested = claims.copy()
    uncontested[places] = (counts[which] == 1) | ~from_text[choices.kinds[choices.owners[places]]]
    return uncontested


def _linked_options(graph: Graph, references: References) -> Bools:
    """The options that the graph already links to their context.

    This counts only for a rule whose texts mostly repeat existing links. Where the texts list what is still
    to be linked, an existing link is no answer.
    """
    choices = references.choices
    size = graph.node_count
    pairs = choices.contexts[choices.owners] * size + choices.options
    linked = np.zeros(len(pairs), np.bool_)
    for number, (kind, targets) in enumerate(zip(choices.reference_kinds, references.targets, strict=True)):
        if targets is None or kind.relationship is None:
            continue
        fitting = graph.has_type(kind.relationship)
        own = choices.kinds[choices.owners] == number
        forward = (graph.sources[fitting], graph.targets[fitting])
        backward = (graph.targets[fitting], graph.sources[fitting])
        ends = {"to_target": [forward], "from_target": [backward], None: [forward, backward]}[kind.direction]
        near, far = (np.concatenate(column) for column in zip(*ends, strict=True))
        at_texts = (
            np.isin(near, choices.contexts[choices.kinds == number])
            & graph.has_label(targets.rule.target)[far]
        )
        links = near[at_texts] * size + far[at_texts]
        if len(links) and np.isin(links, pairs[own]).mean() >= 0.5:
            linked |= own & np.isin(pairs, links)
    return linked


# Applies people's verdicts to a run's references.


def with_named_options(found: FoundReferences, verdicts: AnswerVerdicts) -> FoundReferences:
    """Adds the node of each verdict to its reference's options, even if its name does not fit."""
    rows = [row for row, context in enumerate(found.contexts) if context in verdicts.holders]
    counts = Counter((found.contexts[row], found.texts[row]) for row in rows)
    options = found.options
    missing = []
    for row in rows:
        context = found.contexts[row]
        text = found.texts[row]
        verdict = verdicts.on_text(
            context, found.name, text, int(found.positions[row]), counts[context, text] > 1
        )
        target = found.targets.rows.get(verdict.answer or "") if verdict else None
        if target is not None and target not in options.targets_of(row):
            missing.append((row, target))
    if not missing:
        return found
    owners, targets = np.array(missing).T
    ends = options.starts[owners + 1]
    starts = options.starts + np.searchsorted(owners, np.arange(len(options.starts)))
    longer = Options(
        starts, np.insert(options.targets, ends, targets), np.insert(options.similarities, ends, 0)
    )
    return replace(found, options=longer, agreements=np.insert(found.agreements, ends, 0))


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
    found: dict[int, Verdict | None] = {}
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
        found[row] = verdicts.on_text(*where, counts[context, kind, text] > 1)
    for row, stored_row in enumerate(references.stored_rows.tolist()):
        if stored_row != NEW and stored.ids[stored_row] in verdicts.holders:
            found[row] = verdicts.on_choice(stored.ids[stored_row])
    for row, verdict in found.items():
        if verdict and verdict.answer:
            node = graph.numbers([verdict.answer])[0]
            answers[row] = node if node in choices.options_of(row) else UNKNOWN
        elif verdict:
            answers[row] = NOBODY
    return replace(references, verdicts=answers)
