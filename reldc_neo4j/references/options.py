"""Turns the text on context nodes into references with options."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, rows_of, starts_of, take_rows
from reldc_neo4j.config import ReferenceRule
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.matching import Kind, OptionIndex, loose, similarity
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.references.fields import Rates, weigh_field

MAX_OPTIONS = 10_000
MAX_OPTIONS_IN_ALL = 50_000_000
_VARIANT = 0.9
FORMER_NAMES = "reldc_former_names"  # a column of the targets: the names of the nodes that each has absorbed

# Given contexts' element ids and texts, the element ids of each reference's options.
Proposer = Callable[[Sequence[str], Sequence[str]], list[list[str]]]


@dataclass(frozen=True, eq=False)
class Options:
    """Text `i` has the options `starts[i]:starts[i + 1]`."""

    starts: Ints
    targets: Ints  # rows of the target table
    similarities: Floats

    def targets_of(self, row: int) -> Ints:
        return self.targets[self.starts[row] : self.starts[row + 1]]

    def take(self, rows: Ints) -> "Options":
        starts, places = take_rows(self.starts, rows)
        return Options(starts, self.targets[places], self.similarities[places])

    def keeping(self, kept: Bools) -> "Options":
        sizes = np.bincount(rows_of(self.starts)[kept], minlength=len(self.starts) - 1)
        return Options(starts_of(sizes), self.targets[kept], self.similarities[kept])


@dataclass(frozen=True, eq=False)
class Targets:
    """The nodes that a rule's references may mean."""

    rule: ReferenceRule
    table: NodeTable
    proposer: Proposer | None = None
    scopes: dict[str, Hashable] = field(default_factory=dict)  # of each node with the context's label
    degrees: Floats | None = None  # of each target. With them, the options include loose fits

    @cached_property
    def _indexes(self) -> list[OptionIndex]:
        return [OptionIndex(kind, names, self.degrees) for kind, names in self.names]

    @cached_property
    def names(self) -> list[tuple[Kind, list[Any]]]:
        columns = {name: self.table.columns[name] for name in self.rule.name_properties()}
        if any(former := self.table.columns.get(FORMER_NAMES, [])):
            first = next(iter(columns))
            columns[first] = [
                [*texts_of(own), *others] if others else own
                for own, others in zip(columns[first], former, strict=True)
            ]
        return [
            (self.rule.match[name], self.rule.own_words.column(column)) for name, column in columns.items()
        ]

    def options(self, contexts: Sequence[str], texts: Sequence[str], present: Bools | None = None) -> Options:
        """Among the `present` targets. No node is an option of a reference that it makes itself."""
        own_words = self.rule.own_words
        compared = list(map(own_words.text, texts)) if own_words else texts
        if self.proposer is None:
            found = (
                self._look_up_by_scope(contexts, compared, present)
                if self.rule.scope
                else self._look_up(compared, present)
            )
        else:
            found = self._score(self._within_scope(contexts, self.proposer(contexts, texts)), compared)
            found = found if present is None else found.keeping(present[found.targets])
        own = np.array([self.rows.get(context, -1) for context in contexts], np.int64)
        return found.keeping(found.targets != own[rows_of(found.starts)])

    def forget(self) -> None:
        """Frees the memory of the texts that were looked up, and of their contexts' scopes."""
        self.scopes.clear()
        if self.proposer is None:
            for targets in (own for _, own in self._by_scope.values()) if self.rule.scope else [self]:
                for index in targets._indexes:
                    index.forget()

    def loose_fits(self, context: str, text: str, rows: Ints) -> list[tuple[int, float]]:
        """Those of `rows` that the text may mean and fits loosely, in their order."""
        fits = [index.loose_fits(self.rule.own_words.text(text), rows) for index in self._indexes]
        return [
            (row, max(own.get(row, 0) for own in fits))
            for row in rows[np.isin(rows, [row for own in fits for row in own])].tolist()
            if self.may_mean(context, row)
        ]

    def may_mean(self, context: str, row: int) -> bool:
        is_in_scope = not self.rule.scope or self._target_scopes[row] == self.scopes.get(context)
        return is_in_scope and row != self.rows.get(context)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {element_id: row for row, element_id in enumerate(self.table.element_ids)}

    @cached_property
    def _target_scopes(self) -> list[Hashable]:
        return list(map(scope_key, zip(*(self.table.columns[name] for name in self.rule.scope), strict=True)))

    @cached_property
    def _by_scope(self) -> dict[Hashable, tuple[Ints, "Targets"]]:
        """Each scope's rows, and an index of its own: a better fit elsewhere must not hide an option."""
        rows = defaultdict(list)
        for row, scope in enumerate(self._target_scopes):
            rows[scope].append(row)
        return {
            scope: (
                np.array(own),
                Targets(
                    self.rule,
                    self.table.take(own),
                    degrees=None if self.degrees is None else self.degrees[own],
                ),
            )
            for scope, own in rows.items()
        }

    def _within_scope(self, contexts: Sequence[str], proposed: list[list[str]]) -> list[list[str]]:
        if not self.rule.scope:
            return proposed
        scopes = dict(zip(self.table.element_ids, self._target_scopes, strict=True))
        return [
            [node for node in nodes if scopes.get(node) == self.scopes.get(context)]
            for context, nodes in zip(contexts, proposed, strict=True)
        ]

    def _look_up_by_scope(
        self, contexts: Sequence[str], texts: Sequence[str], present: Bools | None
    ) -> Options:
        asking = defaultdict(list)
        for row, context in enumerate(contexts):
            as_a_target = self._target_scopes[self.rows[context]] if context in self.rows else None
            asking[self.scopes.get(context, as_a_target)].append(row)
        parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        for scope in asking.keys() & self._by_scope.keys():
            rows, targets = self._by_scope[scope]
            found = targets._look_up(
                [texts[row] for row in asking[scope]], None if present is None else present[rows]
            )
            parts.append(
                (np.array(asking[scope])[rows_of(found.starts)], rows[found.targets], found.similarities)
            )
        owners, options, similarities = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(owners, kind="stable")
        return Options(
            starts_of(np.bincount(owners, minlength=len(texts))), options[order], similarities[order]
        )

    def _look_up(self, texts: Sequence[str], present: Bools | None) -> Options:
        numbers: dict[str, int] = {}
        rows = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64)
        distinct = list(numbers)
        found = _best_of(
            [Options(*index.find(distinct, present)) for index in self._indexes], len(self.table)
        )
        found = self._prefer_own_spelling(found, distinct)
        _check_sizes(np.diff(found.starts)[rows], texts)
        return found.take(rows)

    def _prefer_own_spelling(self, found: Options, texts: list[str]) -> Options:
        """Among mere variants of one name, those that are spelled exactly like the text rule out the rest."""
        owners = rows_of(found.starts)
        is_loose = found.similarities <= loose.PART
        variants = row_maxima(found.starts, np.where(is_loose, -1, -found.similarities)) <= -_VARIANT
        exact = np.zeros(len(owners), np.bool_)
        for place in np.flatnonzero((variants & (np.diff(found.starts) > 1))[owners] & ~is_loose).tolist():
            text = texts[owners[place]].strip()
            target = found.targets[place]
            exact[place] = any(text in texts_of(names[target]) for _, names in self.names)
        return found.keeping(exact | is_loose | (np.bincount(owners, exact, len(texts)) == 0)[owners])

    def _score(self, proposed: list[list[str]], texts: Sequence[str]) -> Options:
        rows = [sorted(self.rows[node] for node in nodes if node in self.rows) for nodes in proposed]
        sizes = np.array([len(targets) for targets in rows], np.int64)
        _check_sizes(sizes, texts)
        scores = [
            max(similarity(kind, text, names[target]) or 0.0 for kind, names in self.names)
            for text, targets in zip(texts, rows, strict=True)
            for target in targets
        ]
        flat = np.array([target for targets in rows for target in targets], np.int64)
        return Options(starts_of(sizes), flat, np.array(scores, np.float64))


@dataclass(frozen=True, eq=False)
class FoundReferences:
    """All the references of one rule."""

    name: str
    targets: Targets
    contexts: list[str]  # element ids
    positions: Ints
    texts: list[str]
    options: Options
    agreements: Floats  # for each option, the log-odds that the further fields add
    fields: Mapping[str, list[Any]] = field(
        default_factory=dict
    )  # by the target's property, each text's value
    rates: Mapping[str, Rates] = field(default_factory=dict)  # of the fields

    def narrowed(self) -> "FoundReferences":
        """With only the targets that are options, and no means to look further texts up."""
        rows, numbers = np.unique(self.options.targets, return_inverse=True)
        targets = Targets(self.targets.rule, self.targets.table.take(rows.tolist()))
        return replace(self, targets=targets, options=replace(self.options, targets=numbers))


def context_properties(rule: ReferenceRule) -> list[str]:
    """The properties that a rule reads from each context."""
    return [rule.property, *rule.fields.values(), *rule.scope]


def scopes_of(table: NodeTable) -> dict[str, Hashable]:
    """By element id. The table has the properties of a rule's `scope`, and no other."""
    return dict(
        zip(table.element_ids, map(scope_key, zip(*table.columns.values(), strict=True)), strict=True)
    )


def find_references(
    name: str, targets: Targets, contexts: NodeTable, rates: Mapping[str, Rates] | None = None
) -> FoundReferences:
    """Without `rates`, these references show how much each field says."""
    values = contexts.columns[targets.rule.property]
    rows = []
    positions = []
    texts = []
    for row, value in enumerate(values):
        for position, item in enumerate(value if isinstance(value, list) else [value]):
            if item is not None and (text := str(item)).strip():
                rows.append(row)
                positions.append(position)
                texts.append(text)
    element_ids = [contexts.element_ids[row] for row in rows]
    options = targets.options(element_ids, texts)
    fields = {
        theirs: [
            _field(contexts.columns[ours][row], values[row], position)
            for row, position in zip(rows, positions, strict=True)
        ]
        for theirs, ours in targets.rule.fields.items()
    }
    places = np.array(positions, np.int64)
    return with_fields(
        FoundReferences(name, targets, element_ids, places, texts, options, np.zeros(0), fields), rates
    )


def _field(value: Any, texts: Any, position: int) -> Any:
    """A list as long as the list of texts has one value for each; anything else holds for all."""
    paired = isinstance(value, list) and isinstance(texts, list) and len(value) == len(texts)
    return value[position] if paired else value


def with_fields(found: FoundReferences, known: Mapping[str, Rates] | None = None) -> FoundReferences:
    """Sets the agreements, and drops the options that a reliable field rules out."""
    options = found.options
    targets = found.targets
    agreements = np.zeros(len(found.options.targets))
    rates = dict(known or {})
    for name, given in found.fields.items():
        kind = targets.rule.match[name]
        theirs = targets.rule.own_words.column(targets.table.columns[name])
        log_odds, kept, rates[name] = weigh_field(
            kind,
            targets.rule.own_words.column(given),
            theirs,
            options.starts,
            options.targets,
            rates.get(name),
        )
        options = options.keeping(kept)
        agreements = (agreements + log_odds)[kept]
    return replace(found, options=options, agreements=agreements, rates=rates)


def _best_of(found: list[Options], target_count: int) -> Options:
    """Joins the options by several properties. A good match by one rules out poor ones by another."""
    if len(found) == 1:
        return found[0]
    pairs = np.concatenate([rows_of(options.starts) * target_count + options.targets for options in found])
    scores = np.concatenate([options.similarities for options in found])
    order = np.lexsort((-scores, pairs))
    order = order[np.diff(pairs[order], prepend=-1) != 0]
    owners, targets = np.divmod(pairs[order], max(target_count, 1))
    joined = Options(
        starts_of(np.bincount(owners, minlength=len(found[0].starts) - 1)), targets, scores[order]
    )
    near_best = joined.similarities >= 0.7 * row_maxima(joined.starts, joined.similarities)[owners]
    return joined.keeping(near_best | (joined.similarities <= loose.PART))


def _check_sizes(sizes: Ints, texts: Sequence[str]) -> None:
    remedy = "Narrow the options with an 'options' query, or merge equal targets first."
    if sizes.max(initial=0) > MAX_OPTIONS:
        worst = int(sizes.argmax())
        raise DataError(
            f"{texts[worst]!r} fits {sizes[worst]:,} nodes; the limit is {MAX_OPTIONS:,}. {remedy}"
        )
    if sizes.sum() > MAX_OPTIONS_IN_ALL:
        raise DataError(
            f"The references have {sizes.sum():,} options; the limit is {MAX_OPTIONS_IN_ALL:,}. {remedy}"
        )
