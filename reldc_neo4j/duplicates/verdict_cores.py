"""What verdicts do to a stored cluster's cores at once, before any run has weighed them."""

from collections import Counter
from collections.abc import Collection, Mapping

from reldc_neo4j.graph.verdicts import PairVerdicts

Cores = Mapping[str, int | None]  # by member


def cores_under(verdicts: PairVerdicts, judged: Cores, doubted: Collection[str] = ()) -> Cores:
    """`judged` are the cores of the run. Those that hold a `doubted` node are dissolved.

    Where a core holds two nodes that are said to differ, the one in more such pairs leaves it. On a tie both
    do, since nothing tells with which of them the others belong.
    """
    if verdicts.ruling(list(judged)) == "resolved":
        return dict.fromkeys(judged, 0)
    dissolved = {judged[node] for node in doubted if node in judged}
    cores = {node: None if core in dissolved else core for node, core in judged.items()}
    conflicts = [(a, b) for a, b in verdicts.different_among(list(cores)) if cores[a] == cores[b] is not None]
    while conflicts:
        counts = Counter(node for pair in conflicts for node in pair)
        most = max(counts.values())
        cores |= {node: None for node, count in counts.items() if count == most}
        conflicts = [(a, b) for a, b in conflicts if None not in (cores[a], cores[b])]
    sizes = Counter(cores.values())
    return {node: core if sizes[core] > 1 else None for node, core in cores.items()}
