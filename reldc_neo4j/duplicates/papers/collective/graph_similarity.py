"""How alike two clusters' relationships are (section 5.2)."""

from itertools import islice

from reldc_neo4j.duplicates.papers.common.entities import GrowingClusters

# Edge detail costs the product of two clusters' hyper-edges.
_MOST_EDGES = 100


def neighbourhood_similarity(entities: GrowingClusters, a: int, b: int) -> float:
    """Jaccard of the multisets of neighbouring clusters."""
    fewer, more = sorted((entities.neighbours[a], entities.neighbours[b]), key=len)
    shared = sum(min(count, more[neighbour]) for neighbour, count in fewer.items() if neighbour in more)
    return shared and shared / (entities.degrees[a] + entities.degrees[b] - shared)


def edge_detail_similarity(entities: GrowingClusters, a: int, b: int) -> float:
    """The best Jaccard of the clusters in a hyper-edge of one and in a hyper-edge of the other."""
    fewer, more = sorted((entities.neighbours[a], entities.neighbours[b]), key=len)
    if b not in entities.neighbours[a] and not any(neighbour in more for neighbour in fewer):
        return 0.0
    these = _edge_labels(entities, a)
    those = _edge_labels(entities, b)
    return max((len(this & that) / len(this | that) for this in these for that in those), default=0.0)


def _edge_labels(entities: GrowingClusters, root: int) -> set[frozenset[int]]:
    members = islice(entities.members(root), _MOST_EDGES)
    edges = islice((edge for record in members for edge in entities.edges[record]), _MOST_EDGES)
    return {frozenset([root, *map(entities.find, edge)]) for edge in edges}
