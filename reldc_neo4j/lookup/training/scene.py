"""One kind of reference in its graph, as learning sees it."""

from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.arrays import Bools, Floats, Ints, take_rows
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.lookup.training.exercise import Exercise

NO_POSITION = -1


@dataclass(frozen=True, eq=False)
class Scene(Exercise):
    """The real choices, or those of an exercise. References that are sure are relationships of `graph`."""

    texts: list[str | None]
    positions: Ints
    importance: Floats  # how much each known answer counts in training
    similarities: Floats  # for each option

    def take(self, rows: Ints) -> "Scene":
        places = take_rows(self.choices.starts, rows)[1]
        texts = [self.texts[row] for row in rows.tolist()]
        on_choices = (self.answers[rows], texts, self.positions[rows], self.importance[rows])
        return Scene(self.graph, self.choices.take(rows), *on_choices, self.similarities[places])

    def keeping(self, options: Bools) -> "Scene":
        return replace(self, choices=self.choices.keeping(options), similarities=self.similarities[options])

    def followed_by(self, other: "Scene") -> "Scene":
        return Scene(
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
