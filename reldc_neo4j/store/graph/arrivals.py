"""Finds the nodes that have been created, far more cheaply than by reading their values."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.templates import statement


def list_nodes(database: Database, labels: Sequence[str]) -> Ints:
    return np.asarray(node_ids(database, labels), np.int64)


def arrivals(database: Database, before: Ints, now: Ints) -> list[str]:
    """The element ids of the nodes that only the later list has.

    It misses a node to which Neo4j has given the id of one that was deleted between the two lists.
    """
    new_ids = np.setdiff1d(now, before, assume_unique=True).tolist()
    pages = read_by_ids(database, statement("graph/element_ids"), new_ids)
    return [node for page in pages for node in page["ids"]]
