"""How a run of `resolve` ended, as arrays: all that an explanation or a later run needs of it."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, scramble, take_rows
from reldc_neo4j.compute.keys import KeyIndex, TextList, text_keys
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.auto.network import EvidenceTable
from reldc_neo4j.references.auto.weighing import AutoWeigher, uncovered
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.decisions import RESOLVED, UNCERTAIN, Decisions
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.task import ResolveTask, content_keys
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import UNKNOWN

# What the database holds of a run's choices, as numbers. A later run compares with it, and reads less.

# The same sums in another order differ by less than this share.
_NOISE = 1e-12


class ValueChanges(NamedTuple):
    choices: Bools
    options: Bools
    material: Bools  # the choices that are worth a write


class ChoiceValues(NamedTuple):
    """A row for each property, and a column for each choice or option. NaN where there is no value."""

    on_choices: Floats  # status, none_weight, exact, decided
    on_options: Floats  # weight, strength, chosen

    @classmethod
    def of_decisions(cls, references: References, decisions: Decisions) -> Self:
        decided = references.verdicts != UNKNOWN
        return cls(
            np.array([decisions.statuses, decisions.none_weights, decisions.exact, decided], np.float64),
            np.array([decisions.weights, decisions.strengths, decisions.chosen], np.float64),
        )

    @classmethod
    def of_stored(cls, references: References, stored: StoredChoices) -> "ChoiceValues":
        on_choices = [stored.statuses(), *map(stored.numbers, ("none_weight", "exact"))]
        return cls(
            np.array([*on_choices, stored.numbers("decided") == 1]),
            np.array([stored.numbers(name) for name in ("weight", "strength", "chosen")]),
        ).take(references.stored_rows, references.stored_options)

    def take(self, rows: Ints, places: Ints) -> "ChoiceValues":
        """-1 gives no values."""
        padded = (np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan) for values in self)
        return ChoiceValues._make(values[:, own] for values, own in zip(padded, (rows, places), strict=True))

    def copy_from(self, other: "ChoiceValues", choices: Choices, rows: Ints) -> None:
        places = choices.places_of(rows)
        self.on_choices[:, rows] = other.on_choices[:, rows]
        self.on_options[:, places] = other.on_options[:, places]

    def differences(self, before: "ChoiceValues", choices: Choices, tolerance: float) -> ValueChanges:
        """A choice whose answer and status stand waits until a weight has moved by `tolerance`."""
        changed = turned, moved = [
            np.logical_or.reduce(~np.isclose(now, then, rtol=_NOISE, atol=0, equal_nan=True))
            for now, then in zip(self, before, strict=True)
        ]
        if tolerance:
            turned = ~(abs(self.on_choices - before.on_choices) < tolerance).all(axis=0)
            moved = ~(abs(self.on_options - before.on_options)[::2] < tolerance).all(axis=0)
        material = turned | (np.bincount(choices.owners, moved, len(choices)) > 0)
        return ValueChanges(changed[0], changed[1], material)

    def totals(self) -> list[float]:
        """What `has_only_choices` expects, if the database holds these choices and no others."""
        (statuses, none_weights, _, decided), (weights, _, chosen) = self
        on_choices = statuses == RESOLVED, statuses == UNCERTAIN, none_weights, decided
        counts = len(statuses), len(statuses), 0, len(weights)
        return [*counts, *(float(values.sum()) for values in (*on_choices, weights**2, chosen))]


class WrittenChoices(NamedTuple):
    keys: KeyIndex
    contexts: Ints
    starts: Ints
    values: ChoiceValues

    @classmethod
    def of(cls, task: ResolveTask, values: ChoiceValues) -> Self:
        choices = task.references.choices
        return cls(KeyIndex.of(_keys(task)), choices.contexts, choices.starts, values)

    def values_for(self, task: ResolveTask) -> tuple[ChoiceValues, Ints]:
        """Of a later run's references. Also the contexts, in the earlier graph, of those that it lacks."""
        rows = self.keys.find(_keys(task))
        choices = task.references.choices
        places = np.full(len(choices.options), -1)
        places[(rows >= 0)[choices.owners]] = take_rows(self.starts, rows[rows >= 0])[1]
        return self.values.take(rows, places), np.unique(np.delete(self.contexts, rows[rows >= 0]))


def _keys(task: ResolveTask) -> Ints:
    """Equal for two references whose options also have the same order and the same similarities."""
    keys = task.reference_keys.copy()
    choices = task.references.choices
    order = np.arange(len(choices.options)) - choices.starts[choices.owners]
    options = scramble(task.node_keys[choices.options] + order) + task.references.similarities.view(np.int64)
    np.add.at(keys, choices.owners, scramble(options))
    return keys


class ReferenceSnapshot(NamedTuple):
    element_ids: TextList
    graph_parts: list[Any]
    choice_parts: list[Any]
    kinds: list[Any]
    by_content: KeyIndex
    weights: Floats
    evidence: EvidenceTable | None  # None unless `auto` has weighed
    # For each reference:
    is_ranked: Bools  # by `auto`, and not by a path model
    is_sure: Bools  # its text equals one name
    is_doubted: Bools  # and is weighed all the same
    is_linked: Bools
    written: WrittenChoices | None = None  # None unless the rules made all choices

    @classmethod
    def of(
        cls, task: ResolveTask, weights: Floats, model: TrainedModel | None, weigher: AutoWeigher | None
    ) -> Self:
        """`weigher` has weighed by `model`."""
        graph = task.graph
        references = task.references
        choices = task.references.choices
        element_ids = task.element_ids
        keys = task.reference_keys
        task = task.doubting(model.doubted) if model and weigher else task
        settled = settle(graph, references, task.doubted)
        nothing = np.zeros(len(choices), np.bool_)
        return cls(
            element_ids,
            [
                graph.label_sets,
                graph.node_labels,
                graph.type_names,
                graph.sources,
                graph.targets,
                graph.types,
                graph.weights,
                graph.guessed,
            ],
            [choices.contexts, choices.starts, choices.options, choices.kinds],
            list(map(astuple, choices.reference_kinds)),
            KeyIndex.of(keys),
            weights,
            weigher.evidence(weights) if weigher else None,
            ~uncovered(task, model) if model and weigher else nothing,
            settled.sure,
            weigher.doubted_names() if weigher else nothing,
            settled.linked,
        )

    def graph(self) -> Graph:
        label_sets, *arrays = self.graph_parts
        return Graph(_ElementIds(self.element_ids), list(map(tuple, label_sets)), *arrays)

    def choices(self) -> Choices:
        contexts, starts, options, kinds = self.choice_parts
        return Choices(contexts, starts, options, kinds, [ReferenceKind(*kind) for kind in self.kinds])

    def row_of(self, stored: StoredChoices) -> int | None:
        """Of the one stored choice; None unless a reference has its context, place, text and options."""
        one = np.zeros(1, np.int64)
        options = 1 + np.arange(len(stored.targets))
        keys = content_keys(
            Choices(one, stored.starts, options, one),
            text_keys([stored.contexts[0][0], *stored.targets]),
            text_keys(map(repr, stored.texts("reference"))),
            np.nan_to_num(stored.numbers("position")).astype(np.int64),
            stored.texts("text"),
        )
        [row] = self.by_content.find(keys).tolist()
        return None if row < 0 else int(row)


SNAPSHOT_TYPES = (ReferenceSnapshot, EvidenceTable, KeyIndex, TextList, WrittenChoices, ChoiceValues)


class _ElementIds(Sequence[str]):
    """Decodes only those that are asked for."""

    def __init__(self, texts: TextList) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts.starts) - 1

    def __getitem__(self, place: Any) -> Any:
        return self._texts.take(np.array([place]))[0]
