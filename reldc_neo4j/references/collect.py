"""Every reference of a run: those found in text, and the stored choices that no rule covers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import starmap

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, starts_of, take_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.options import FoundReferences, Targets
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.training.training_graph import UNKNOWN

NEW = -1


@dataclass(frozen=True, eq=False)
class References:
    choices: Choices
    targets: list[Targets | None]  # for each kind; None where its choices are ready-made
    texts: list[str | None]
    positions: Ints
    stored_rows: Ints  # the stored choice that each one is, or NEW
    verdicts: Ints  # the node that a person named, NOBODY or UNKNOWN
    # For each option:
    similarities: Floats  # NaN where there is no text
    agreements: Floats
    stored_options: Ints


@dataclass(frozen=True, eq=False)
class _ReferenceColumns:
    contexts: Ints
    sizes: Ints
    kinds: Ints
    positions: Ints
    stored_rows: Ints
    options: Ints
    similarities: Floats
    agreements: Floats
    stored_options: Ints


def ready_made_rows(stored: StoredChoices, found: Sequence[FoundReferences]) -> Ints:
    """The user's own choices; with no rule to find them again, those of earlier runs too."""
    flags = zip(stored.columns["generated"], stored.columns["applied"], stored.contexts, strict=True)
    return np.flatnonzero(
        [
            not applied and (not generated or (not found and len(contexts) == 1))
            for generated, applied, contexts in flags
        ]
    )


def gather_references(
    graph: Graph, found: Sequence[FoundReferences], stored: StoredChoices, left_out: Sequence[int] = ()
) -> tuple[References, Ints]:
    """Also returns the rows of the stored choices that the graph no longer bears out.

    `left_out` are rows of ready-made choices.
    """
    stored_targets = graph.numbers(stored.targets)
    names = zip(*(stored.texts(name) for name in ("reference", "relationship", "direction")), strict=True)
    stored_kinds = list(starmap(cache(ReferenceKind), names))
    kinds = [
        ReferenceKind(rule.name, rule.targets.rule.relationship, rule.targets.rule.direction)
        for rule in found
    ]
    parts = []
    texts = list[str | None]()
    kept = np.array([not generated for generated in stored.columns["generated"]], np.bool_)
    for number, rule in enumerate(found):
        earlier = [row for row in np.flatnonzero(~kept).tolist() if stored_kinds[row] == kinds[number]]
        part, rule_texts, applied = _from_rule(graph, rule, number, stored, earlier, stored_targets)
        parts.append(part)
        texts += rule_texts
        kept[applied] = True

    rows = np.setdiff1d(ready_made_rows(stored, found), np.array(left_out, np.int64))
    ready_kinds = sorted({stored_kinds[row] for row in rows}, key=repr)
    numbers = {kind: len(kinds) + place for place, kind in enumerate(ready_kinds)}
    starts, places = take_rows(stored.starts, rows)
    parts.append(
        _ReferenceColumns(
            graph.numbers(stored.contexts[row][0] for row in rows),
            np.diff(starts),
            np.array([numbers[stored_kinds[row]] for row in rows], np.int64),
            np.nan_to_num(stored.numbers("position")[rows]).astype(np.int64),
            rows,
            stored_targets[places],
            stored.numbers("similarity")[places],
            np.zeros(len(places)),
            places,
        )
    )
    stored_texts = stored.texts("text")
    texts += [stored_texts[row] for row in rows]

    whole = _ReferenceColumns(
        *(np.concatenate(column) for column in zip(*(vars(part).values() for part in parts), strict=True))
    )
    kept[whole.stored_rows[whole.stored_rows != NEW]] = True
    if not found:
        kept |= [len(contexts) == 1 for contexts in stored.contexts]
    references = References(
        Choices(whole.contexts, starts_of(whole.sizes), whole.options, whole.kinds, kinds + ready_kinds),
        [rule.targets for rule in found] + [None] * len(ready_kinds),
        texts,
        whole.positions,
        whole.stored_rows,
        np.full(len(texts), UNKNOWN),
        whole.similarities,
        whole.agreements,
        whole.stored_options,
    )
    return references, np.flatnonzero(~kept)


def _from_rule(
    graph: Graph,
    rule: FoundReferences,
    kind: int,
    stored: StoredChoices,
    earlier: list[int],
    stored_targets: Ints,
) -> tuple[_ReferenceColumns, list[str], list[int]]:
    """A stored choice is reused if its text and options are the same. An applied one needs no weighing."""
    columns = stored.columns
    by_reference = {
        (*stored.contexts[row], columns["position"][row], str(columns["text"][row])): row for row in earlier
    }
    keys = zip(rule.contexts, rule.positions.tolist(), rule.texts, strict=True)
    stored_rows = np.array([by_reference.get(key, NEW) for key in keys], np.int64)
    applied = np.array(
        [row != NEW and bool(columns["applied"][row]) for row in stored_rows.tolist()], np.bool_
    )
    contexts = graph.numbers(rule.contexts)
    rows = np.flatnonzero(~applied & (contexts >= 0))
    starts, places = take_rows(rule.options.starts, rows)
    options = graph.numbers(rule.targets.table.element_ids)[rule.options.targets[places]]
    # A node may have been deleted between two reads.
    owners, places, options = (column[options >= 0] for column in (rows_of(starts), places, options))
    sizes = np.bincount(owners, minlength=len(rows))
    similarities = rule.options.similarities[places]

    same = stored_rows[rows]
    stored_options = _find_options(stored, stored_targets, same[owners], options, graph.node_count)
    stored_similarities = np.append(stored.numbers("similarity"), np.nan)[stored_options]
    differs = np.bincount(owners, stored_similarities != similarities, len(rows)) > 0
    same[differs | (np.append(np.diff(stored.starts), 0)[same] != sizes)] = NEW
    stored_options[same[owners] == NEW] = NEW
    part = _ReferenceColumns(
        contexts[rows],
        sizes,
        np.full(len(rows), kind),
        rule.positions[rows],
        same,
        options,
        similarities,
        rule.agreements[places],
        stored_options,
    )
    return part, [rule.texts[row] for row in rows.tolist()], stored_rows[applied].tolist()


def _find_options(
    stored: StoredChoices, stored_targets: Ints, rows: Ints, targets: Ints, node_count: int
) -> Ints:
    """The place of each (stored choice, target) among the stored options, or NEW."""
    known = np.append(rows_of(stored.starts) * (node_count + 1) + stored_targets + 1, np.iinfo(np.int64).max)
    wanted = rows * (node_count + 1) + targets + 1
    order = np.argsort(known)
    places = order[np.searchsorted(known, wanted, sorter=order)]
    return np.where(known[places] == wanted, places, NEW)
