"""Fetches the input of a method: for all of the rules' nodes, or around a few."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from hashlib import blake2b

import numpy as np

from reldc_neo4j.config import Config, DuplicateRule, GraphSettings
from reldc_neo4j.duplicates.absorbed import (
    rewritten_nodes,
    with_absorbed_constraints,
    with_absorbed_values,
)
from reldc_neo4j.duplicates.constraints import joinable
from reldc_neo4j.duplicates.problem import Problem, RuleNodes, make_problem
from reldc_neo4j.duplicates.snapshot.differences import NodeStates, joined_states, node_states
from reldc_neo4j.duplicates.titles import TITLE_PROPERTIES, titled_labels
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.neighbourhood import LinkedNode, Neighbourhood
from reldc_neo4j.graph.verdicts import Verdict
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.around import LinkReader
from reldc_neo4j.store.graph.fetch import (
    fetch_within,
    read_absorbed,
    read_short_properties,
    scan_graph,
)
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.verdicts import read_verdicts

_LONGEST_TITLE = 300
_REACH = 2  # steps


def read_pair_verdicts(database: Database) -> list[Verdict]:
    return [verdict for verdict in read_verdicts(database) if verdict.is_pair]


class RuleTables:
    """The nodes of each rule, and what shows whether they have changed.

    Read before the graph: a node that is the same now and at the write was the same in between.
    """

    def __init__(
        self, database: Database, config: Config, schema: Schema, only: Sequence[str] | None = None
    ) -> None:
        """`only` holds element ids."""
        reader = link_reader(database, config, schema)
        self.config = config
        self.verdicts = read_pair_verdicts(database)
        self.tables = {}
        self._surroundings = {}
        self.absorbed = {}
        for name, rule in config.duplicates.items():
            names = state_columns(config, rule)
            self.tables[name], self._surroundings[name] = reader.states(rule.all_labels, names, only)
            self.absorbed[name] = read_absorbed(database, rule.all_labels, names, only)

    @cached_property
    def rewritten(self) -> dict[str, list[tuple[str, str]]]:
        key = self.config.graph.key_property
        return {
            name: list(rewritten_nodes(self.tables[name], self.absorbed[name], rule, key))
            for name, rule in self.config.duplicates.items()
        }

    @cached_property
    def states(self) -> dict[str, NodeStates]:
        return {
            name: node_states(table, self._surroundings[name]).tied(
                _ties(self.verdicts, self.rewritten[name])
            )
            for name, table in self.tables.items()
        }

    def problem(
        self, graph: Graph, tables: Mapping[str, NodeTable], titles: Mapping[str, NodeTable]
    ) -> Problem:
        config = self.config
        settings = self.config.graph
        keyed = config.model_copy(
            update={"graph": settings.model_copy(update={"key": settings.key_property})}
        )
        of_people = [verdict for verdict in self.verdicts if not verdict.by_model]
        same = dict.fromkeys(tables, _pairs(of_people, "same"))
        different = dict.fromkeys(tables, _pairs(self.verdicts, "different"))
        widened = {}
        for name, rule in config.duplicates.items():
            table = with_absorbed_values(tables[name], self.absorbed[name], rule)
            widened[name] = with_absorbed_constraints(table, self.absorbed[name], rule, settings.key_property)
        problem = make_problem(graph, keyed, widened, same, different, titles)
        return replace(
            problem, rules=tuple(self._with_weaker_claims(problem, nodes) for nodes in problem.rules)
        )

    def _with_weaker_claims(self, problem: Problem, nodes: RuleNodes) -> RuleNodes:
        """Joins the pairs that a language model or a returning key claims, where no constraint objects."""
        of_models = _pairs([verdict for verdict in self.verdicts if verdict.by_model], "same")
        nodes = replace(
            nodes, must_link=np.concatenate([nodes.must_link, joinable(problem, nodes, of_models)])
        )
        return replace(nodes, rewritten=joinable(problem, nodes, self.rewritten[nodes.name]))


def _pairs(verdicts: Sequence[Verdict], kind: str) -> list[tuple[str, str]]:
    return [(verdict.about[0], verdict.about[1]) for verdict in verdicts if verdict.kind == kind]


def read_states(database: Database, config: Config, schema: Schema) -> dict[str, NodeStates]:
    """As `RuleTables.states` of all nodes, but it holds only one page of their values at a time."""
    reader = link_reader(database, config, schema)
    verdicts = read_pair_verdicts(database)
    states = {}
    for name, rule in config.duplicates.items():
        columns = state_columns(config, rule)
        absorbed = read_absorbed(database, rule.all_labels, columns)
        pages = []
        rewritten: list[tuple[str, str]] = []
        for table, surroundings in reader.state_pages(rule.all_labels, columns):
            pages.append(node_states(table, surroundings))
            rewritten += rewritten_nodes(table, absorbed, rule, config.graph.key_property)
        states[name] = joined_states(pages).tied(_ties(verdicts, rewritten))
    return states


def _ties(verdicts: list[Verdict], rewritten: list[tuple[str, str]]) -> list[tuple[str, str, str]]:
    judged = [(str(verdict.kind), verdict.about[0], verdict.about[1]) for verdict in verdicts]
    return [*judged, *(("key", node, survivor) for node, survivor in rewritten)]


def with_constraints(config: Config) -> GraphSettings:
    """A constraint holds even where its relationships are no evidence."""
    types = config.graph.relationships
    if types is not None:
        types = [
            *types,
            *(type_name for rule in config.duplicates.values() for type_name in rule.distinct_within),
        ]
    return config.graph.model_copy(update={"relationships": types})


def link_reader(database: Database, config: Config, schema: Schema, naming: Sequence[str] = ()) -> LinkReader:
    """With the `naming` properties, a new node two steps away counts by its name."""
    far = sorted({*naming, *(name for rule in config.duplicates.values() for name in rule.scope)})
    return LinkReader(database, schema.evidence_types(with_constraints(config)), config.graph.weight, far)


def fetch_problem(
    database: Database, config: Config, schema: Schema, read: RuleTables | None = None, *, whole: bool = False
) -> Problem:
    """Only as far from the rules' nodes as `auto` looks, unless the `whole` graph is asked for."""
    read = read or RuleTables(database, config, schema)
    settings = with_constraints(config)
    seeds = [node for table in read.tables.values() for node in table.element_ids]
    graph = (
        scan_graph(database, schema, settings)
        if whole
        else fetch_within(database, schema, settings, seeds, _REACH)
    )
    return read.problem(graph, read.tables, read_titles_near(database, config, graph))


def read_titles_near(database: Database, config: Config, graph: Graph) -> dict[str, NodeTable]:
    """By label, of the graph's nodes."""
    return {
        label: read_short_properties(database, graph, label, TITLE_PROPERTIES, _LONGEST_TITLE)
        for label in titled_labels(graph, config)
    }


def read_nearby(
    reader: LinkReader, config: Config, seeds: Iterable[str], unstored: Mapping[str, LinkedNode] | None = None
) -> dict[str, LinkedNode]:
    """The seeds and their neighbours. `unstored` are further seeds, which the database does not have."""
    rules = config.duplicates.values()
    names = {
        config.graph.key_property,
        *TITLE_PROPERTIES,
        *(name for rule in rules for name in rule.judged_properties),
    }
    vectors = {name for rule in rules for name, kind in rule.match.items() if kind == "embedding"}
    unstored = dict(unstored or {})
    beside_unstored = sorted({link.other for node in unstored.values() for link in node.links})
    neighbours = reader.linked_nodes(beside_unstored, 0, sorted(names - vectors))
    return (
        neighbours
        | reader.linked_nodes(sorted(seeds), 1, sorted(names - vectors), sorted(vectors))
        | unstored
    )


def nearby_problem(read: RuleTables, nodes: Mapping[str, LinkedNode]) -> Problem:
    """As `fetch_problem`, for what `read_nearby` gave."""
    config = read.config
    neighbourhood = Neighbourhood(nodes, config.graph.weight)
    graph = neighbourhood.graph()
    tables = {
        name: neighbourhood.table(rule.all_labels, read.tables[name].columns)
        for name, rule in config.duplicates.items()
    }
    titles = {label: neighbourhood.table([label], TITLE_PROPERTIES) for label in titled_labels(graph, config)}
    for column in (column for table in titles.values() for column in table.columns.values()):
        column[:] = [text[:_LONGEST_TITLE] if isinstance(text, str) else text for text in column]
    return read.problem(graph, tables, titles)


def model_signature(config: Config, attributes_only: bool) -> str:
    """Equal for two runs that would estimate the same model from one graph."""
    rules = {name: rule.judging_terms() for name, rule in config.duplicates.items()}
    parts = [rules, config.graph.weight, config.graph.relationships, attributes_only]
    return blake2b(json.dumps(parts, sort_keys=True).encode(), digest_size=12).hexdigest()


def state_columns(config: Config, rule: DuplicateRule) -> list[str]:
    """The properties whose hash shows that a node has changed."""
    return list(dict.fromkeys([config.graph.key_property, *rule.judged_properties]))
