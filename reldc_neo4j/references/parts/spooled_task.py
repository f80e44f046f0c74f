"""All references of a run on disk, and the tasks that are cut from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.config import GraphSettings, ReferenceRule
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.graph.spooled import SpooledGraph, SpooledTable
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.options import Proposer, Targets, scopes_of
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.properties import collect_properties
from reldc_neo4j.references.training.training_graph import renumbered_answers


class SpooledTargets(NamedTuple):
    rule: ReferenceRule
    table: SpooledTable
    scopes: SpooledTable  # of the contexts
    proposer: Proposer | None


class _Details(NamedTuple):
    """For each reference of a page, and then for each option."""

    texts: list[str | None]
    positions: Ints
    verdicts: Ints
    similarities: Floats
    agreements: Floats

    def take(self, rows: Ints, places: Ints) -> "_Details":
        texts = [self.texts[row] for row in rows.tolist()]
        return _Details(
            texts,
            self.positions[rows],
            self.verdicts[rows],
            self.similarities[places],
            self.agreements[places],
        )


@dataclass(frozen=True, eq=False)
class TaskPart:
    task: ResolveTask
    rows: Ints  # of its references among all, ascending


class SpooledTask:
    def __init__(
        self, graph: SpooledGraph, settings: GraphSettings, targets: Mapping[str, SpooledTargets]
    ) -> None:
        """`targets` are by the name of their rule."""
        self.graph = graph
        self._settings = settings
        self._targets = list(targets.values())
        self.kinds = [
            ReferenceKind(name, spooled.rule.relationship, spooled.rule.direction)
            for name, spooled in targets.items()
        ]
        self.properties: dict[str, SpooledTable] = {}  # by label
        self.option_labels: Sequence[str] = ()  # of those, the ones whose texts do not count
        self.firsts = [0]  # the first row of each page, and the number of all
        self._choices = Spool[Choices]()
        self._is_sure = Spool[Bools]()
        self._details = Spool[_Details]()

    def add(self, references: References, numbers: Ints, is_sure: Bools) -> None:
        """A page with all references of some contexts. `numbers` maps its nodes to those of the graph."""
        choices = references.choices
        verdicts = references.verdicts
        ruled = len(self._targets)
        self.kinds += [kind for kind in choices.reference_kinds[ruled:] if kind not in self.kinds[ruled:]]
        kinds = [*range(ruled), *(self.kinds.index(kind, ruled) for kind in choices.reference_kinds[ruled:])]
        self._choices.append(
            Choices(
                numbers[choices.contexts],
                choices.starts,
                numbers[choices.options],
                np.array(kinds, np.int64)[choices.kinds],
            )
        )
        self._is_sure.append(is_sure)
        self._details.append(
            _Details(
                references.texts,
                references.positions,
                renumbered_answers(verdicts, numbers),
                references.similarities,
                references.agreements,
            )
        )
        self.firsts.append(self.firsts[-1] + len(choices))

    def pages(self) -> Iterator[tuple[int, Choices, Bools]]:
        """Each one's first row, its choices, and which of them are sure by their text."""
        return zip(self.firsts, self._choices, self._is_sure, strict=False)

    def outline(self) -> Choices:
        """On the graph's outline: the labels of contexts, each with those of all options."""
        labels = self.graph.node_labels
        contexts = set[int]()
        options = set[int]()
        for choices in self._choices:
            contexts.update(np.unique(labels[choices.contexts]).tolist())
            options.update(np.unique(labels[choices.options]).tolist())
        sizes = np.full(len(contexts), len(options))
        ends = np.array(sorted(contexts), np.int64), np.array(sorted(options) * len(contexts), np.int64)
        return Choices(ends[0], starts_of(sizes), ends[1], 0 * sizes)

    def cut(self, core: Bools, for_training: bool = False) -> TaskPart:
        """The `core` nodes with all their references and those references' options.

        Only a part `for_training` can look texts up.
        """
        nodes = core.copy()
        taken = []
        details = []
        rows = [np.zeros(0, np.int64)]
        for number, (first, choices, _) in enumerate(self.pages()):
            if len(in_core := np.flatnonzero(core[choices.contexts])):
                details.append(self._details[number].take(in_core, choices.places_of(in_core)))
                taken.append(choices.take(in_core))
                rows.append(first + in_core)
                nodes[taken[-1].options] = True
        graph = self.graph.cut(nodes)
        numbers = np.cumsum(nodes) - 1
        contexts, sizes, options, kinds = (
            np.concatenate([rows[0], *(getattr(page, name) for page in taken)])
            for name in ("contexts", "sizes", "options", "kinds")
        )
        positions, verdicts, similarities, agreements = (
            np.concatenate([rows[0], *(page[column] for page in details)]) for column in range(1, 5)
        )
        targets: list[Targets | None] = [
            self._targets_among(spooled, nodes, for_training) for spooled in self._targets
        ]
        references = References(
            Choices(numbers[contexts], starts_of(sizes), numbers[options], kinds, self.kinds),
            targets + [None] * (len(self.kinds) - len(targets)),
            [text for page in details for text in page.texts],
            positions,
            np.full(len(contexts), NEW),
            renumbered_answers(verdicts, numbers),
            similarities,
            agreements,
            np.full(len(options), NEW),
        )
        tables = {label: table.take(nodes) for label, table in self.properties.items()}
        properties = collect_properties(graph, tables, self.option_labels)
        return TaskPart(ResolveTask(graph, references, properties, self._settings), np.concatenate(rows))

    def _targets_among(self, spooled: SpooledTargets, nodes: Bools, for_training: bool) -> Targets:
        table = spooled.table.take(nodes)
        if not for_training:
            return Targets(spooled.rule, table)
        degrees = self.graph.degrees_of(table.element_ids)
        return Targets(spooled.rule, table, spooled.proposer, scopes_of(spooled.scopes.take(nodes)), degrees)
