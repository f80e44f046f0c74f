"""A graph in which some choices have a known answer."""

from dataclasses import dataclass

from reldc_neo4j.arrays import Ints
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices

NOBODY, UNKNOWN = -1, -2


@dataclass(frozen=True, eq=False)
class Exercise:
    """The links that give the answers away are not in `graph`."""

    graph: Graph
    choices: Choices
    answers: Ints  # for each choice: a node, which its options may lack; NOBODY; or UNKNOWN
