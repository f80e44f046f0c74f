"""What is known of a rule's places. No round changes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, starts_of
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.compute.sparse import Matrix, incidence, ones_at
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.embeddings import Embeddings, read_embeddings
from reldc_neo4j.duplicates.auto.fields import Field, RuleValues
from reldc_neo4j.duplicates.auto.label_evidence import LabelMixing
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.constraints import CannotLinkGroup, cannot_link_groups, required_values
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.engine.statistics import Statistics, SubsetStatistics


@dataclass(frozen=True, eq=False)
class RuleData:
    """A place is a node. In a run on a few nodes, it may also be a whole cluster of an earlier run."""

    name: str
    rule: DuplicateRule
    statistics: Statistics
    measurers: list[ValueMeasurer]
    is_number: Bools  # by word
    channels: list[Channel]
    embeddings: list[Embeddings]
    mixing: LabelMixing
    name_keys: Matrix
    name_items: Ints  # for each name, the item that its bearers count as in their neighbours' channels
    # For each place:
    items: Ints  # its number as an item of the channels
    sizes: Ints
    earlier_items: Ints  # what a cluster of an earlier run counted as; -1 for a new node
    sorts: Matrix
    groups: Matrix
    is_exclusive: Bools  # its source holds each entity once, so a good match rules out the source's others
    required: Ints

    def __len__(self) -> int:
        return len(self.items)

    def take(self, places: Ints) -> "RuleData":
        """The channels keep all their rows, which only `Pooled.of_places` reads."""
        return replace(
            self,
            statistics=SubsetStatistics(self.statistics),
            embeddings=[
                replace(embeddings, vectors=embeddings.vectors[places]) for embeddings in self.embeddings
            ],
            items=self.items[places],
            sizes=self.sizes[places],
            earlier_items=self.earlier_items[places],
            sorts=self.sorts[places],
            groups=self.groups[places],
            is_exclusive=self.is_exclusive[places],
            required=self.required[places],
        )

    @property
    def names(self) -> Field:
        return self.measurers[0].field


def rule_data(
    problem: Problem, nodes: RuleNodes, values: RuleValues, channels: list[Channel], map_blocks: BlockMap
) -> RuleData:
    """Of a whole graph, whose nodes are the items."""
    groups = cannot_link_groups(problem, nodes)
    names = values.fields[0]
    in_groups = group_matrix(groups, len(nodes))
    mixing = LabelMixing.of_graph(problem.graph, nodes, names, len(values.words))
    bearers = Matrix(names.of_place.T)
    bearers.sort_indices()
    for channel in channels:
        if channel.words is not None:
            values.statistics.declare(channel.space, partial(text_keys, channel.words))
    return RuleData(
        name=nodes.name,
        rule=nodes.rule,
        statistics=values.statistics,
        measurers=[ValueMeasurer(values, number, map_blocks) for number in range(len(values.fields))],
        is_number=values.vocabulary.is_number,
        channels=channels,
        embeddings=read_embeddings(nodes, values.statistics),
        mixing=mixing,
        name_keys=name_keys(names),
        name_items=nodes.nodes[bearers.indices[bearers.indptr[:-1]]],
        items=nodes.nodes,
        sizes=np.ones(len(nodes), np.int64),
        earlier_items=np.full(len(nodes), -1),
        sorts=mixing.sorts_of(problem.graph, nodes),
        groups=in_groups,
        is_exclusive=in_groups @ np.array([group.kind == "unique_per" for group in groups], np.float32) > 0,
        required=required_values(nodes),
    )


def group_matrix(groups: list[CannotLinkGroup], count: int) -> Matrix:
    """[place, group]"""
    places = np.array([place for group in groups for place in group.places], np.int64)
    starts = starts_of(np.array([len(group.places) for group in groups], np.int64))
    return Matrix(ones_at(starts, places, count).T)


def name_keys(field: Field) -> Matrix:
    """[name, key]: each name is a key of its own, and shares one with its acronym or its initials."""
    acronyms = {
        value: [acronym for acronym in field.acronyms[value].tolist() if acronym >= 0]
        for value in np.flatnonzero((field.acronyms >= 0).any(axis=1)).tolist()
    }

    def keys(value: int) -> Iterator[object]:
        yield value
        yield from acronyms.get(value, ())
        if field.kind == "person" and field.forms[value] and (name := field.forms[value][0]).given:
            yield name.given[0][0], name.family

    return incidence(map(keys, range(len(field))))[0]
