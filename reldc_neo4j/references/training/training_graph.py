"""A graph with choices, some of which have a known answer."""

from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, take_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices

NOBODY, UNKNOWN = -1, -2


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

    def take(self, rows: Ints) -> "TrainingGraph":
        places = take_rows(self.choices.starts, rows)[1]
        texts = [self.texts[row] for row in rows.tolist()]
        on_choices = (self.answers[rows], texts, self.positions[rows], self.importance[rows])
        return TrainingGraph(self.graph, self.choices.take(rows), *on_choices, self.similarities[places])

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

    @property
    def right(self) -> Bools:
        """Marks the true options."""
        choices: Choices = self.choices
        right: Bools = choices.options == self.answers[choices.owners]
        return right
