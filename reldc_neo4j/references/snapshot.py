"""How a run of `resolve` ended, as arrays: all that an explanation or a later run needs of it."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.compute.keys import KeyIndex, TextList, text_keys
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.auto.attribution import EvidenceTable
from reldc_neo4j.references.auto.weighing import AutoWeigher, uncovered
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.task import ResolveTask, content_keys
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.written_choices import ChoiceValues, WrittenChoices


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
        """The row of one stored choice; None unless its context, place, text and options are the same."""
        zero = np.zeros(1, np.int64)
        options = 1 + np.arange(len(stored.targets))
        keys = content_keys(
            Choices(zero, stored.starts, options, zero),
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
