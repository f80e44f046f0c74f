"""The input of every method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, both, number_keys, places_in, scramble
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.keys import row_keys, text_keys
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.titles import NeighbourTitles, read_titles
from reldc_neo4j.engine.sampling import distinct_keys
from reldc_neo4j.engine.statistics import GraphCounts
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.canonical import content_colours, refine, renumbered, text_hashes
from reldc_neo4j.graph.graph import number_values
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.matching.kinds import Kind

ElementPairs = Mapping[str, Sequence[tuple[str, str]]]


def no_pairs() -> Ints:
    return np.zeros((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class RuleNodes:
    """The nodes under one rule. A *place* is an index into `nodes` and into each column."""

    name: str
    rule: DuplicateRule
    nodes: Ints  # numbers in the graph, ascending
    columns: dict[str, list[Any]]  # the properties that the rule names; a missing value is None
    must_link: Ints = field(default_factory=no_pairs)  # pairs of places, from people's verdicts
    cannot_link: Ints = field(default_factory=no_pairs)
    rewritten: Ints = field(default_factory=no_pairs)  # a node that `apply` absorbed once, and its survivor

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def joined(self) -> Ints:
        """The pairs that are one before any evidence is weighed."""
        return np.concatenate([self.must_link, self.rewritten])

    @cached_property
    def scopes(self) -> Ints:
        """A number for each place's scope."""
        rows = zip(*(self.columns[name] for name in self.rule.scope), strict=True)
        return number_keys(map(scope_key, rows)) if self.rule.scope else np.zeros(len(self), np.int64)

    @cached_property
    def sampling_keys(self) -> Ints:
        """For each place, a hash of its values. Embeddings are left out, as they are slow to hash."""
        columns = [
            column for name, column in self.columns.items() if self.rule.match.get(name) != "embedding"
        ]
        return distinct_keys(row_keys(columns, len(self)))

    def take(self, places: Ints) -> "RuleNodes":
        """`places` are ascending. Only the pairs among them are kept."""
        numbers = np.full(len(self), -1)
        rows = places.tolist()
        numbers[places] = np.arange(len(places))
        pairs = (numbers[among] for among in (self.must_link, self.cannot_link, self.rewritten))
        columns = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        return RuleNodes(
            self.name, self.rule, self.nodes[places], columns, *(among[both(among >= 0)] for among in pairs)
        )

    def places(self, numbers: Ints) -> Ints:
        """The place of each graph node; -1 for one that is not under this rule."""
        return places_in(self.nodes, numbers)


class Guests(NamedTuple):
    """In a run in parts, a rule's nodes that another part clusters. Here they are only evidence."""

    nodes: Ints  # numbers in the graph
    stand_ins: Ints  # the node that each counts as, which is the first with its name
    named: Ints  # those whose names are at hand
    kind: Kind
    names: Sequence[object]


class PartContext(NamedTuple):
    """What a part of a graph knows of the other parts."""

    item_keys: Ints  # for each node, the key that it is counted by in all parts
    counts: Mapping[str, GraphCounts]  # by rule; none while the parts are being counted


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes and relationships are numbered by their content, so a tie may be broken by number."""

    graph: Graph  # the relationships that are evidence
    rules: tuple[RuleNodes, ...]  # in the order of their names
    whole_graph: Graph  # the same nodes, also with `distinct_within` relationships that are no evidence
    titles: tuple[NeighbourTitles, ...] = ()
    different: Sequence[tuple[str, str]] = ()  # all such verdicts, also on nodes that are not in the graph
    guests: Mapping[str, Guests] = field(default_factory=dict)  # by rule
    part: PartContext | None = None

    @cached_property
    def node_keys(self) -> Ints:
        return text_keys(self.graph.element_ids)

    def table(self, nodes: RuleNodes) -> NodeTable:
        return NodeTable([self.graph.element_ids[number] for number in nodes.nodes.tolist()], nodes.columns)

    def rule(self, name: str) -> RuleNodes:
        return next(nodes for nodes in self.rules if nodes.name == name)


@fewer_collections()
def make_problem(
    graph: Graph,
    config: Config,
    tables: Mapping[str, NodeTable],
    must_link: ElementPairs | None = None,
    cannot_link: ElementPairs | None = None,
    titles: Mapping[str, NodeTable] | None = None,
) -> Problem:
    """`tables` and the verdicts are by rule name; verdicts are pairs of element ids. `titles` are by label.

    A table may hold the key property too. It only orders nodes that nothing else tells apart.
    """
    numbers = {name: graph.numbers(tables[name].element_ids) for name in config.duplicates}
    whole, new_numbers = renumbered(graph, _order_by_content(graph, config, tables, numbers, titles or {}))
    new_numbers = np.append(new_numbers, -1)  # a node that is not in the graph stays at -1
    rules = []
    for name, rule in sorted(config.duplicates.items()):
        nodes = _rule_nodes(name, rule, tables[name], new_numbers[numbers[name]])
        same, different = (list((pairs or {}).get(name, ())) for pairs in (must_link, cannot_link))
        rules.append(
            replace(
                nodes,
                must_link=_verdict_pairs(whole, nodes, same),
                cannot_link=_verdict_pairs(whole, nodes, different),
            )
        )
    wanted = config.graph.relationships
    evidence = np.array([wanted is None or name in wanted for name in whole.type_names], np.bool_)
    kept = whole if evidence.all() else whole.keeping(evidence[whole.types])
    parted = sorted({pair for pairs in (cannot_link or {}).values() for pair in pairs})
    return Problem(kept, tuple(rules), whole, tuple(read_titles(whole, titles or {})), parted)


def _order_by_content(
    graph: Graph,
    config: Config,
    tables: Mapping[str, NodeTable],
    numbers: Mapping[str, Ints],
    titles: Mapping[str, NodeTable],
) -> Ints:
    """An order of the nodes that does not depend on how they were read. `numbers` are the tables' nodes."""
    contents = [""] * graph.node_count
    keys = [""] * graph.node_count
    for name, rule in sorted(config.duplicates.items()):
        table = tables[name]
        columns = [table.columns[column] for column in rule.judged_properties]
        key_column = table.columns.get(config.graph.key or "")
        for row, number in enumerate(numbers[name].tolist()):
            if number >= 0:
                contents[number] += repr([column[row] for column in columns])
                keys[number] = repr(key_column[row]) if key_column else ""
    for titled in read_titles(graph, titles):
        for number, text in zip(titled.nodes.tolist(), titled.texts, strict=True):
            contents[number] += repr(text)
    by_content = content_colours(graph, contents)
    # Like names lie together, which keeps the nodes that are compared in the processor's cache.
    by_text = number_values(contents)[1]
    by_key = refine(graph, scramble(by_content) + text_hashes(keys))
    # Where nothing tells two nodes apart, their neighbours under the later rules follow in the same order.
    for name in sorted(config.duplicates)[:-1]:
        by_key = _individualized(graph, by_key, numbers[name][numbers[name] >= 0])
    return np.lexsort((by_key, by_content, by_text))


def _individualized(graph: Graph, colours: np.ndarray, nodes: Ints) -> np.ndarray:
    """Gives each of the `nodes` a colour of its own, and refines the others' colours by that."""
    if len(np.unique(colours[nodes])) == len(nodes):
        return colours
    distinct = scramble(colours)
    distinct[nodes[np.argsort(colours[nodes], kind="stable")]] += scramble(np.arange(1, len(nodes) + 1))
    return refine(graph, distinct)


def _rule_nodes(name: str, rule: DuplicateRule, table: NodeTable, numbers: Ints) -> RuleNodes:
    # A node that was created between two reads is in the table only.
    rows = np.argsort(numbers)[np.count_nonzero(numbers < 0) :].tolist()
    columns = {column: [table.columns[column][row] for row in rows] for column in rule.judged_properties}
    return RuleNodes(name, rule, numbers[rows], columns)


def pairs_of_places(graph: Graph, nodes: RuleNodes, pairs: Sequence[tuple[str, str]]) -> Ints:
    """Of those pairs of element ids that are under the rule."""
    places = nodes.places(graph.numbers(end for pair in pairs for end in pair)).reshape(-1, 2)
    return places[both(places >= 0)]


def _verdict_pairs(graph: Graph, nodes: RuleNodes, pairs: Sequence[tuple[str, str]]) -> Ints:
    places = pairs_of_places(graph, nodes, pairs)
    # A verdict may be older than the rule's `scope`.
    return np.unique(np.sort(places[np.equal(*nodes.scopes[places].T)], axis=1), axis=0)
