"""What the database holds of a run's choices, as numbers. A later run compares with it, and reads less."""

from typing import NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, scramble, take_rows
from reldc_neo4j.compute.keys import KeyIndex
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.decisions import RESOLVED, UNCERTAIN, Decisions
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.training_graph import UNKNOWN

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
