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

NEW = -1  # in place of the row of a choice or option that is not stored yet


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
    agreements: Floats  # the log-odds that the further fields add
    stored_options: Ints  # its place among the stored options, or NEW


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


def ready_made_rows(stored: StoredChoices, by_rule: Sequence[FoundReferences]) -> Ints:
    """The user's own choices; with no rule to find them again, those of earlier runs too."""
    flags = zip(stored.columns["generated"], stored.columns["applied"], stored.contexts, strict=True)
    return np.flatnonzero(
        [
            not applied and (not generated or (not by_rule and len(contexts) == 1))
            for generated, applied, contexts in flags
        ]
    )


def gather_references(
    graph: Graph, by_rule: Sequence[FoundReferences], stored: StoredChoices, left_out: Sequence[int] = ()
) -> tuple[References, Ints]:
    """The references of each rule and then the ready-made choices; and the rows of stale stored choices.

    A stale choice was made by an earlier run, and its text or options have changed since. `left_out` are
    rows of ready-made choices that are not to be weighed.
    """
    stored_targets = graph.numbers(stored.targets)
    stored_kinds = _stored_kinds(stored)
    is_generated = np.array([bool(flag) for flag in stored.columns["generated"]], np.bool_)
    is_stale = is_generated.copy()

    kinds: list[ReferenceKind] = []
    parts: list[_ReferenceColumns] = []
    texts: list[str | None] = []
    for number, of_rule in enumerate(by_rule):
        rule = of_rule.targets.rule
        kind = ReferenceKind(of_rule.name, rule.relationship, rule.direction)
        earlier = [row for row in np.flatnonzero(is_generated).tolist() if stored_kinds[row] == kind]
        part, rule_texts, applied = _from_rule(graph, of_rule, number, stored, earlier, stored_targets)
        kinds.append(kind)
        parts.append(part)
        texts += rule_texts
        is_stale[applied] = False

    ready_rows = np.setdiff1d(ready_made_rows(stored, by_rule), np.array(left_out, np.int64))
    ready_kinds = sorted({stored_kinds[row] for row in ready_rows}, key=repr)
    number_of_kind = {kind: len(kinds) + place for place, kind in enumerate(ready_kinds)}
    kind_numbers = np.array([number_of_kind[stored_kinds[row]] for row in ready_rows], np.int64)
    parts.append(_from_ready_made(graph, stored, ready_rows, kind_numbers, stored_targets))
    stored_texts = stored.texts("text")
    texts += [stored_texts[row] for row in ready_rows]

    whole = _joined(parts)
    is_stale[whole.stored_rows[whole.stored_rows != NEW]] = False
    if not by_rule:
        is_stale &= [len(contexts) != 1 for contexts in stored.contexts]
    references = References(
        choices=Choices(
            whole.contexts, starts_of(whole.sizes), whole.options, whole.kinds, kinds + ready_kinds
        ),
        targets=[of_rule.targets for of_rule in by_rule] + [None] * len(ready_kinds),
        texts=texts,
        positions=whole.positions,
        stored_rows=whole.stored_rows,
        verdicts=np.full(len(texts), UNKNOWN),
        similarities=whole.similarities,
        agreements=whole.agreements,
        stored_options=whole.stored_options,
    )
    return references, np.flatnonzero(is_stale)


def _stored_kinds(stored: StoredChoices) -> list[ReferenceKind]:
    """The kind of each stored choice. Equal kinds share one object."""
    columns = [stored.texts(name) for name in ("reference", "relationship", "direction")]
    return list(starmap(cache(ReferenceKind), zip(*columns, strict=True)))


def _joined(parts: Sequence[_ReferenceColumns]) -> _ReferenceColumns:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return _ReferenceColumns(*map(np.concatenate, columns))


def _from_ready_made(
    graph: Graph, stored: StoredChoices, rows: Ints, kinds: Ints, stored_targets: Ints
) -> _ReferenceColumns:
    starts, places = take_rows(stored.starts, rows)
    return _ReferenceColumns(
        contexts=graph.numbers(stored.contexts[row][0] for row in rows),
        sizes=np.diff(starts),
        kinds=kinds,
        positions=np.nan_to_num(stored.numbers("position")[rows]).astype(np.int64),
        stored_rows=rows,
        options=stored_targets[places],
        similarities=stored.numbers("similarity")[places],
        agreements=np.zeros(len(places)),
        stored_options=places,
    )


def _from_rule(
    graph: Graph,
    of_rule: FoundReferences,
    kind: int,
    stored: StoredChoices,
    earlier: list[int],
    stored_targets: Ints,
) -> tuple[_ReferenceColumns, list[str], list[int]]:
    """The columns and texts of one rule's references, and the stored rows of those that were applied.

    An applied reference needs no weighing, and is left out. One of the `earlier` stored choices is reused if
    its text and options are the same.
    """
    columns = stored.columns
    by_reference = {
        (*stored.contexts[row], columns["position"][row], str(columns["text"][row])): row for row in earlier
    }
    keys = zip(of_rule.contexts, of_rule.positions.tolist(), of_rule.texts, strict=True)
    stored_rows = np.array([by_reference.get(key, NEW) for key in keys], np.int64)
    applied = np.array(
        [row != NEW and bool(columns["applied"][row]) for row in stored_rows.tolist()], np.bool_
    )
    contexts = graph.numbers(of_rule.contexts)
    rows = np.flatnonzero(~applied & (contexts >= 0))
    starts, places = take_rows(of_rule.options.starts, rows)
    options = graph.numbers(of_rule.targets.table.element_ids)[of_rule.options.targets[places]]
    # A node may have been deleted between two reads.
    owners, places, options = (column[options >= 0] for column in (rows_of(starts), places, options))
    sizes = np.bincount(owners, minlength=len(rows))
    similarities = of_rule.options.similarities[places]

    reused_rows = stored_rows[rows]
    stored_options = _find_options(stored, stored_targets, reused_rows[owners], options, graph.node_count)
    # The appended value is the one that NEW, which is -1, picks.
    stored_similarities = np.append(stored.numbers("similarity"), np.nan)[stored_options]
    differs = np.bincount(owners, stored_similarities != similarities, len(rows)) > 0
    stored_sizes = np.append(np.diff(stored.starts), 0)[reused_rows]
    reused_rows[differs | (stored_sizes != sizes)] = NEW
    stored_options[reused_rows[owners] == NEW] = NEW
    part = _ReferenceColumns(
        contexts[rows],
        sizes,
        np.full(len(rows), kind),
        of_rule.positions[rows],
        reused_rows,
        options,
        similarities,
        of_rule.agreements[places],
        stored_options,
    )
    return part, [of_rule.texts[row] for row in rows.tolist()], stored_rows[applied].tolist()


def _find_options(
    stored: StoredChoices, stored_targets: Ints, rows: Ints, targets: Ints, node_count: int
) -> Ints:
    """The place of each (stored choice, target) among the stored options, or NEW."""
    # Each pair is coded as one number. The largest one ends the list, so that every search finds a place.
    known = np.append(rows_of(stored.starts) * (node_count + 1) + stored_targets + 1, np.iinfo(np.int64).max)
    wanted = rows * (node_count + 1) + targets + 1
    order = np.argsort(known)
    places = order[np.searchsorted(known, wanted, sorter=order)]
    return np.where(known[places] == wanted, places, NEW)
