"""Changes and removes records, also those that a merge has absorbed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from reldc_neo4j.applying.folding import Folding
from reldc_neo4j.applying.joins import is_lightrags
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import Properties
from reldc_neo4j.entities.lineage import RecordedMerge, Seats
from reldc_neo4j.entities.revising import Reopening
from reldc_neo4j.store.database import DeletedMeanwhileError, Transaction
from reldc_neo4j.store.graph.importing import update_values
from reldc_neo4j.store.journal.edges import count_moved, hold_edges, mend_choices
from reldc_neo4j.store.journal.merges import hold_nodes, merge_nodes
from reldc_neo4j.store.journal.undo import reread_merges, unmerge
from reldc_neo4j.store.templates import statement


def delete_records(nodes: Sequence[str], transaction: Transaction) -> None:
    """With their relationships and choices, and with the clusters that they leave without a pair."""
    if not nodes:
        return
    [[tags, choices]] = transaction.run(statement("erase/delete_records"), ids=nodes)
    count_moved(transaction, tags, -1)
    mend_choices(transaction, choices)


def reopen(
    key: str, keeping_parallel: Collection[str], reopenings: Sequence[Reopening], transaction: Transaction
) -> list[str]:
    """Returns the nodes of the records that left. `keeping_parallel` are the runs that folded nothing."""
    edges = hold_edges(transaction, "undo/marked_edges", [plan.holder for plan in reopenings]).values()
    folded = frozenset(
        edge.type for edge in edges if edge.aside and edge.start != edge.end and not is_lightrags(edge)
    )
    members = _unmerge(key, [merge for plan in reopenings for merge in plan.merges], transaction)

    def node_of(plan: Reopening, seats: Seats) -> str:
        return members[seats[0].merge][seats[0].position] if seats else plan.holder

    edits: dict[str, Properties] = {}
    removed = []
    for plan in reopenings:
        for revision in plan.revisions:
            if revision.values is None:
                removed.append(node_of(plan, revision.seats))
            else:
                edits[node_of(plan, revision.seats)] = revision.values
    delete_records(removed, transaction)
    update_values(transaction, edits)

    left = [node_of(plan, seats) for plan in reopenings for seats in plan.leaving]
    plans = {merge.uid: plan for plan in reopenings for merge in plan.merges}
    # The node that takes a member's place in later merges, where that is not the member itself.
    successors: dict[str, str | None] = dict.fromkeys([*removed, *left])
    for wave in _in_waves(merge for plan in reopenings for merge in plan.merges):
        again = {}
        for merge in wave:
            present = [member for node in members[merge.uid] if (member := successors.get(node, node))]
            successors[members[merge.uid][0]] = next(iter(present), None)
            if len(present) > 1:
                again[merge.uid] = Merge(present, clusters={}, keep={}, moves=0)
        folding = Folding(wave[0].run in keeping_parallel, folded)
        _merge_again(wave, again, plans, folding, transaction)
    return left


def _in_waves(merges: Iterable[RecordedMerge]) -> list[list[RecordedMerge]]:
    """Merges of one step and one run share no node. The earliest wave is first."""
    waves = defaultdict(list)
    for merge in merges:
        waves[merge.step, merge.run].append(merge)
    return [wave for _, wave in sorted(waves.items())]


def _unmerge(key: str, merges: Sequence[RecordedMerge], transaction: Transaction) -> dict[str, Sequence[str]]:
    # Their clusters were judged by values that change now, so they must not come back.
    transaction.run(statement("erase/drop_merged_clusters"), ids=[merge.entry for merge in merges])
    members: dict[str, Sequence[str]] = {}
    for wave in reversed(_in_waves(merges)):
        planned = reread_merges(transaction, [merge.entry for merge in wave])
        members |= unmerge(False, key, {}, planned, transaction).members
    if len(members) < len(merges):
        raise DeletedMeanwhileError("A merged node was deleted meanwhile. Run the command again.")
    return members


def _merge_again(
    wave: Sequence[RecordedMerge],
    merges: Mapping[str, Merge],
    plans: Mapping[str, Reopening],
    folding: Folding,
    transaction: Transaction,
) -> None:
    if not merges:
        return
    nodes = hold_nodes(transaction, [node for merge in merges.values() for node in merge.members])
    picks = {
        earlier.uid: plans[earlier.uid].picks(earlier, [nodes[node].values for node in merge.members])
        for earlier in wave
        if (merge := merges.get(earlier.uid))
    }
    merge_nodes(wave[0].run, folding, merges, nodes, picks, transaction)
