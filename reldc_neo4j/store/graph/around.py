"""Reads a few nodes with their relationships, and what shows whether nodes have changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.neighbourhood import HUB, LinkedNode, NodeLink
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import identity_function, table_of
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, read_two_at_a_time
from reldc_neo4j.store.templates import Statement, any_of, statement

# It leads to a survivor, so its sum shows a merge. It also keeps a list of types from being empty.
_MERGED_INTO = "RELDC_MERGED_INTO"
_SEEDS_OF_A_PAGE = 2000
_STATES_AT_ONCE = 4 * PAGE


@dataclass(frozen=True)
class LinkReader:
    database: Database
    types: Sequence[str]
    weight: str | None
    far_names: Sequence[str] = ()  # the properties to read at the other end of each link

    def linked_nodes(
        self, element_ids: Sequence[str], steps: int, names: Sequence[str], further_names: Sequence[str] = ()
    ) -> dict[str, LinkedNode]:
        """The nodes within `steps` of the given ones, with their links unless they are hubs.

        With any steps, the given nodes are read in full: with the `further_names`, and however many links.
        """
        query = statement(
            "graph/around", types=any_of(self.types or [_MERGED_INTO]), steps=Statement(str(steps))
        )
        parameters = {"names": names, "further_names": further_names, "far_names": self.far_names}
        rows = read_by_ids(
            self.database, query, element_ids, _SEEDS_OF_A_PAGE, hub=HUB, weight=self.weight, **parameters
        )
        nodes = {}
        for node, labels, values, is_seed, is_hub, links in rows:
            # A seed may come again, as the neighbour of one in another page.
            if _is_ours(labels) or (node in nodes and not is_seed):
                continue
            read = (
                NodeLink._make([*link, dict(zip(self.far_names, far, strict=True))]) for *link, far in links
            )
            users_links = [link for link in read if not _is_ours(link.other_labels)]
            nodes[node] = LinkedNode(
                labels, dict(zip([*names, *further_names], values, strict=False)), is_hub, users_links
            )
        return nodes

    def states(
        self, labels: Sequence[str], names: Sequence[str], element_ids: Sequence[str] | None = None
    ) -> tuple[NodeTable, Ints]:
        """Of all nodes with any of the labels, or of the given ones: their values, and a number each.

        That number changes with the node's labels and relationships.
        """
        ids: Sequence[object] = node_ids(self.database, labels) if element_ids is None else element_ids
        return self._states(labels, names, ids, identity_function(element_ids))

    def state_pages(self, labels: Sequence[str], names: Sequence[str]) -> Iterator[tuple[NodeTable, Ints]]:
        """As `states` of all nodes. There is at least one page."""
        ids = node_ids(self.database, labels)
        for first in range(0, max(len(ids), 1), _STATES_AT_ONCE):
            yield self._states(labels, names, ids[first : first + _STATES_AT_ONCE], identity_function(None))

    def _states(
        self, labels: Sequence[str], names: Sequence[str], ids: Sequence[object], identity: Statement
    ) -> tuple[NodeTable, Ints]:
        types = [*self.types, _MERGED_INTO]
        query = statement("graph/states", label=any_of(labels), types=any_of(types), identity=identity)
        parameters = {"names": names, "weight": self.weight, "codes": {name: _code(name) for name in types}}
        pages = read_two_at_a_time(self.database, query, ids, PAGE, **parameters)
        sums = (np.array(page["sums"], np.int64) + _code(repr(sorted(page["labels"]))) for page in pages)
        return table_of(pages, names), np.concatenate([np.zeros(0, np.int64), *sums])


def _is_ours(labels: Iterable[str]) -> bool:
    return any(label.startswith("Reldc") for label in labels)


def _code(text: str) -> int:
    return crc32(text.encode("utf-8", "surrogatepass"))
