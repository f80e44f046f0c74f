"""Carries out changes to records and their removal, whether they are nodes or were merged into one."""

from collections import defaultdict
from collections.abc import Sequence

from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.entities.lineage import RecordedMerge
from reldc_neo4j.entities.revising import Reopening, Revision, plan_reopening
from reldc_neo4j.errors import DatabaseError, DataError
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database, Transaction, sized_batches
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.graph.nodes import read_whole_nodes
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.lineage import read_merges
from reldc_neo4j.store.journal.names import register_for_undoing, register_properties
from reldc_neo4j.store.journal.revising import delete_records, reopen
from reldc_neo4j.store.journal.undo import close_journal
from reldc_neo4j.store.other_writers import sole_writer
from reldc_neo4j.store.pages import write_in_pages
from reldc_neo4j.store.privileges import require_full_view
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.workflows.apply.planning import node_names
from reldc_neo4j.workflows.entities.golden import MergeRules

_DELETED_AT_ONCE = 1000  # nodes
_RECORD_COST = 10  # as many nodes and relationships of a transaction


def revise_records(
    database: Database,
    config: Config,
    revisions: Sequence[Revision],
    as_read: NodesAsRead,
    writers_paused: bool,
    progress: Progress,
) -> list[str]:
    """Needs the writer's lock and an attached journal. Returns the nodes of the records that left a merge.

    Only a merged record may be changed here; any may be removed. `as_read` holds their nodes' keys.
    """
    by_node = defaultdict(list)
    for revision in revisions:
        by_node[revision.node].append(revision)
    merges = _merges_by_holder(database, list(by_node))
    emptied = {
        node
        for node, at_node in by_node.items()
        if sum(revision.values is None for revision in at_node) == _count_records(merges[node])
    }
    left = []
    if reopened := {node: at_node for node, at_node in by_node.items() if node not in emptied}:
        left = _reopen(database, config, reopened, as_read, writers_paused, progress)

    def delete(nodes: Sequence[str], transaction: Transaction) -> None:
        _require_unchanged(as_read, nodes, transaction)
        delete_records(nodes, transaction)

    write_in_pages(database, sorted(emptied), delete, _DELETED_AT_ONCE)
    return left


def _require_unchanged(as_read: NodesAsRead, nodes: Sequence[str], transaction: Transaction) -> None:
    if as_read.changed(transaction, nodes):
        raise DataError("A node was deleted or renamed meanwhile. Run the command again.")


def _merges_by_holder(database: Database, nodes: Sequence[str]) -> defaultdict[str, list[RecordedMerge]]:
    merges = defaultdict(list)
    for merge in read_merges(database, holders=nodes):
        merges[merge.holder].append(merge)
    return merges


def _count_records(merges: Sequence[RecordedMerge]) -> int:
    return 1 + sum(len(merge.members) - 1 for merge in merges)


def _reopen(
    database: Database,
    config: Config,
    revisions: dict[str, list[Revision]],
    as_read: NodesAsRead,
    writers_paused: bool,
    progress: Progress,
) -> list[str]:
    """It deletes nodes and moves relationships as a merge does, so it must be alone in the database."""
    require_full_view(database, revisions, writers_paused)
    rules = MergeRules(database, config)
    plans = _plan(database, config, rules, revisions)
    merges = [merge for plan in plans for merge in plan.merges]
    register_for_undoing(database, [merge.entry for merge in merges])
    register_properties(database, {name for plan in plans for name in _property_names(plan)})
    keeping_parallel = {run.uid for run in read_runs(database) if run.settings.get("keep_parallel")}
    left = []
    refusals = []

    def work(batch: Sequence[Reopening], transaction: Transaction) -> list[str]:
        _require_unchanged(as_read, [plan.holder for plan in batch], transaction)
        return reopen(config.graph.key_property, keeping_parallel, batch, transaction)

    def refuse(plan: Reopening, reason: str) -> None:
        refusals.append(f"{node_names(database, config, [plan.holder])[0]}: {reason}")

    with (
        sole_writer(database, writers_paused, progress) as writer,
        progress.step("Revising merged nodes", len(plans)) as advance,
    ):
        # Planned again, since another client may have written until now.
        plans = _plan(database, config, rules, revisions)
        batches = sized_batches(
            plans, lambda plan: _RECORD_COST * _count_records(plan.merges), ApplySettings.batch_size
        )
        for nodes in in_transactions(writer, batches, work, refuse, advance):
            left += nodes
            if writer.overlapped:
                raise writer.overlap(node_names(database, config, [plan.holder for plan in plans]))
    for run in {merge.run for merge in merges}:
        close_journal(database, run, links_undone=False)
    if refusals:
        raise DatabaseError(f"Neo4j refused to revise {len(refusals):,} of the merged nodes. {refusals[0]}")
    return left


def _plan(
    database: Database, config: Config, rules: MergeRules, revisions: dict[str, list[Revision]]
) -> list[Reopening]:
    merges = _merges_by_holder(database, list(revisions))
    plans = []
    for holder, node in read_whole_nodes(database, list(revisions)).items():
        judging = [rule for rule in config.duplicates.values() if node.has_any(rule.all_labels)]
        # Where no run has stored its rules, the name is all that can be judged.
        judging = judging or [DuplicateRule(label="any", match={"name": "text"})]
        plans.append(
            plan_reopening(holder, node, merges[holder], revisions[holder], rules.of(node.labels), judging)
        )
    return plans


def _property_names(plan: Reopening) -> set[str]:
    copied = (name for merge in plan.merges for member in merge.members for name in member.values)
    fed = (name for revision in plan.revisions for name in revision.values or ())
    return {*plan.wanted, *plan.touched, *copied, *fed}
