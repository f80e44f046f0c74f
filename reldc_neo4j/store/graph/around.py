"""Reads a few nodes with their relationships, and what shows whether nodes have changed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.neighbourhood import LinkedNode, NodeLink
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import identity_function, table_of
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, read_two_at_a_time
from reldc_neo4j.store.templates import any_of, statement

# It leads to a survivor, so its sum shows a merge. It also keeps a list of types from being empty.
_MERGED_INTO = "RELDC_MERGED_INTO"


@dataclass(frozen=True)
class LinkReader:
    database: Database
    types: Sequence[str]
    weight: str | None
    far_names: Sequence[str] = ()  # the properties to read at the other end of each link

    def linked_nodes(
        self, element_ids: Iterable[str], names: Sequence[str], hub: int | None = None
    ) -> dict[str, LinkedNode]:
        """Without the links of those that have more than `hub`."""
        query, found = statement("graph/around", types=any_of(self.types or [_MERGED_INTO])), {}
        parameters = {"names": names, "most": hub, "weight": self.weight, "far_names": self.far_names}
        for node, labels, values, is_hub, links in read_by_ids(
            self.database, query, list(element_ids), **parameters
        ):
            if not _is_ours(labels):
                read = (
                    NodeLink._make([*link, dict(zip(self.far_names, far, strict=True))])
                    for *link, far in links
                )
                own = [link for link in read if not _is_ours(link.other_labels)]
                found[node] = LinkedNode(labels, dict(zip(names, values, strict=True)), is_hub, own)
        return found

    def states(
        self, labels: Sequence[str], names: Sequence[str], element_ids: Sequence[str] | None = None
    ) -> tuple[NodeTable, Ints]:
        """Of all nodes with any of the labels, or of the given ones: their values, and a number each.

        That number changes with the node's labels and relationships.
        """
        types = [*self.types, _MERGED_INTO]
        identity = identity_function(element_ids)
        query = statement("graph/states", label=any_of(labels), types=any_of(types), identity=identity)
        ids: Sequence[object] = node_ids(self.database, labels) if element_ids is None else element_ids
        parameters = {"names": names, "weight": self.weight, "codes": {name: _code(name) for name in types}}
        pages = read_two_at_a_time(self.database, query, ids, PAGE, **parameters)
        sums = (np.array(page["sums"], np.int64) + _code(repr(sorted(page["labels"]))) for page in pages)
        return table_of(pages, names), np.concatenate([np.zeros(0, np.int64), *sums])


def _is_ours(labels: Iterable[str]) -> bool:
    return any(label.startswith("Reldc") for label in labels)


def _code(text: str) -> int:
    return crc32(text.encode("utf-8", "surrogatepass"))
