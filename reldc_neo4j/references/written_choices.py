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
        """The values of these choices and options; NaN for the index -1."""
        padded = (np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan) for values in self)
        return ChoiceValues._make(
            values[:, columns] for values, columns in zip(padded, (rows, places), strict=True)
        )

    def copy_from(self, other: "ChoiceValues", choices: Choices, rows: Ints) -> None:
        places = choices.places_of(rows)
        self.on_choices[:, rows] = other.on_choices[:, rows]
        self.on_options[:, places] = other.on_options[:, places]

    def differences(self, before: "ChoiceValues", choices: Choices, tolerance: float) -> ValueChanges:
        """A change is material if the answer or status is another, or a weight has moved by `tolerance`."""
        changed_choices = _differ(self.on_choices, before.on_choices)
        changed_options = _differ(self.on_options, before.on_options)
        material_choices = changed_choices
        material_options = changed_options
        if tolerance:
            material_choices = _moved(self.on_choices, before.on_choices, tolerance)
            # Every second row is `weight` and `chosen`: a strength alone is not worth a write.
            material_options = _moved(self.on_options[::2], before.on_options[::2], tolerance)
        material = material_choices | (np.bincount(choices.owners, material_options, len(choices)) > 0)
        return ValueChanges(changed_choices, changed_options, material)

    def totals(self) -> list[float]:
        """What `has_only_choices` expects, if the database holds these choices and no others."""
        (statuses, none_weights, _, decided), (weights, _, chosen) = self
        on_choices = statuses == RESOLVED, statuses == UNCERTAIN, none_weights, decided
        counts = len(statuses), len(statuses), 0, len(weights)
        return [*counts, *(float(values.sum()) for values in (*on_choices, weights**2, chosen))]


def _differ(now: Floats, then: Floats) -> Bools:
    """For each column, whether any of its values differs."""
    differs: Bools = np.logical_or.reduce(~np.isclose(now, then, rtol=_NOISE, atol=0, equal_nan=True))
    return differs


def _moved(now: Floats, then: Floats, tolerance: float) -> Bools:
    """For each column, whether any of its values is missing or has moved by `tolerance`."""
    return np.asarray(~(abs(now - then) < tolerance).all(axis=0))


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
        """The values for a later run's references, and the earlier graph's contexts that have lost one."""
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
