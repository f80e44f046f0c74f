"""A graph with choices, some of which have a known answer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.tallies import PLAIN, Tallies

NOBODY = -1
UNKNOWN = -2


@dataclass(frozen=True, eq=False)
class LabelledChoices:
    """The links that would give the answers away are not in `graph`."""

    graph: Graph
    choices: Choices
    answers: Ints  # for each choice: a node, which its options may lack; NOBODY; or UNKNOWN


NO_POSITION = -1


@dataclass(frozen=True, eq=False)
class TrainingGraph(LabelledChoices):
    """What features are computed on: the real choices, or hidden links. Settled references are links."""

    texts: list[str | None]
    positions: Ints
    importance: Floats  # how much each known answer counts in training
    similarities: Floats  # for each option
    tallies: Tallies = PLAIN

    def take(self, rows: Ints) -> "TrainingGraph":
        places = self.choices.places_of(rows)
        texts = [self.texts[row] for row in rows.tolist()]
        on_choices = (self.answers[rows], texts, self.positions[rows], self.importance[rows])
        return TrainingGraph(
            self.graph, self.choices.take(rows), *on_choices, self.similarities[places], self.tallies
        )

    def keeping(self, options: Bools) -> "TrainingGraph":
        return replace(self, choices=self.choices.keeping(options), similarities=self.similarities[options])

    def followed_by(self, other: "TrainingGraph") -> "TrainingGraph":
        return TrainingGraph(
            self.graph,
            self.choices.followed_by(other.choices),
            np.append(self.answers, other.answers),
            self.texts + other.texts,
            np.append(self.positions, other.positions),
            np.append(self.importance, other.importance),
            np.append(self.similarities, other.similarities),
        )

    def under(self, prefix: object) -> "TrainingGraph":
        """A view whose recorded sums have this prefix, so that they do not overwrite those of another use."""
        return self if self.tallies is PLAIN else replace(self, tallies=self.tallies.under(prefix))

    def tally(self, name: str, nodes: Ints, values: np.ndarray | None = None) -> np.ndarray:
        """For each node, the sum of its values, or their number."""
        return self.tallies.by_node(name, nodes, values, self.graph.node_count)

    @cached_property
    def text_keys(self) -> Ints:
        """0 for a reference without a text."""
        return text_keys(text or "" for text in self.texts) * np.array(
            [text is not None for text in self.texts], np.int64
        )

    @property
    def right(self) -> Bools:
        """Marks the true options."""
        right: Bools = self.choices.options == self.answers[self.choices.owners]
        return right


def renumbered_answers(answers: Ints, numbers: Ints) -> Ints:
    """`NOBODY` and `UNKNOWN` stay as they are."""
    renumbered = answers.copy()
    renumbered[answers >= 0] = numbers[answers[answers >= 0]]
    return renumbered
