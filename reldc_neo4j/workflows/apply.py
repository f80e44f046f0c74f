"""`apply`: plans, and then makes, the changes that the resolved decisions call for in the user's graph."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial

from reldc_neo4j.applying.merges import (
    CHANGED,
    ResolvedCluster,
    join_overlapping,
    plan_merge,
    wanted_clusters,
)
from reldc_neo4j.applying.plan import ApplyPlan, ApplySettings, Merge, Remark
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import DELETED_NODE, describe_nodes
from reldc_neo4j.store.graph.schema import require_properties
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.clusters import (
    delimited_properties,
    read_blockers,
    read_members,
    read_resolved,
)
from reldc_neo4j.store.journal.links import Linker, count_uncertain
from reldc_neo4j.store.journal.merges import write_merges
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.other_writers import WriterWatch
from reldc_neo4j.store.runs import check_format, read_runs, recorded_run
from reldc_neo4j.workflows.apply_warnings import merge_warnings
from reldc_neo4j.workflows.decide.audit import audits

_CHANGED = "changed since the plan was made"


@dataclass(frozen=True)
class AppliedMerge:
    uid: str  # names it for `undo`
    survivor: str
    members: int


@dataclass
class ApplyResult:
    run: str | None = None  # None if there was nothing to do
    links_created: int = 0
    nodes_created: int = 0
    nodes_removed: int = 0
    relationships_moved: int = 0
    relationships_set_aside: int = 0
    values_set_aside: dict[str, int] = field(default_factory=dict)  # by property; they are in the journal
    merges: list[AppliedMerge] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)


def apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    plan: ApplyPlan | None = None,
    progress: Progress = SILENT,
) -> ApplyResult:
    """With a `plan` from `plan_apply`, does no more than it says, and skips what has changed since."""
    database, config = as_database(connection), config or Config()
    if plan and settings not in (None, plan.settings):
        raise ConfigError("The plan was made with other settings.")
    check_format(database)
    with writer_lock(database, "apply"):
        plan = plan or _plan(database, config, settings or ApplySettings(), progress)
        result = ApplyResult(skipped=list(plan.skipped))
        if plan.empty:
            return result
        with recorded_run(database, "apply", asdict(plan.settings), unfinished_apply(database)) as run:
            result.run = run.uid
            attach(database)
            # Links come first: a merge may take away the text that a choice was judged by.
            if plan.links:
                _link(database, config, plan, run.uid, result, progress)
            if plan.merges:
                _merge(database, plan, run.uid, result, progress)
            counts = {name: value for name, value in vars(result).items() if isinstance(value, int)}
            run.summary.update(counts, merges=len(result.merges), skipped=len(result.skipped))
    return result


def _link(
    database: Database, config: Config, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress
) -> None:
    write = Linker(database, config, plan.settings, run).write
    with progress.step("Creating relationships", len(plan.links)) as advance:
        done, refused = in_transactions(
            database, plan.links, lambda _: 1, plan.settings.batch_size, write, advance, deletes=False
        )
    skipped = [Remark(reason, link.context, f"{link.text}: {detail}") for link, reason, detail in refused]
    for made, changed in done:
        result.links_created += len(made)
        result.nodes_created += sum(link.target is None for link in made)
        skipped += (Remark(_CHANGED, link.context, link.text) for link in changed)
    result.skipped += named(database, config, skipped)


def _merge(database: Database, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress) -> None:
    with progress.step("Merging nodes", len(plan.merges)) as advance:
        done, refused = in_transactions(
            database,
            plan.merges,
            lambda merge: merge.moves + len(merge.members),
            plan.settings.batch_size,
            partial(write_merges, run, plan.settings.keep_parallel),
            advance,
        )
    result.skipped += (Remark(reason, merge.survivor, detail) for merge, reason, detail in refused)
    values = Counter[str]()
    for batch in done:
        result.merges += (
            AppliedMerge(uid, one.survivor, len(one.members)) for uid, one in batch.merges.items()
        )
        result.skipped += (Remark(_CHANGED, merge.survivor) for merge in batch.changed)
        result.relationships_moved += batch.moved
        result.relationships_set_aside += batch.set_aside
        values += batch.values_set_aside
    result.nodes_removed = sum(merge.members - 1 for merge in result.merges)
    result.values_set_aside = dict(values.most_common())


def plan_apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    progress: Progress = SILENT,
) -> ApplyPlan:
    database, config, settings = as_database(connection), config or Config(), settings or ApplySettings()
    check_format(database)
    watch = WriterWatch(database)
    plan = _plan(database, config, settings, progress)
    return replace(plan, warnings=[*plan.warnings, *watch.warnings()]) if plan.merges else plan


def _plan(database: Database, config: Config, settings: ApplySettings, progress: Progress) -> ApplyPlan:
    resumes = unfinished_apply(database)
    with progress.step("Planning"):
        links, skipped_choices = Linker(database, config, settings, resumes).plan()
        wanted, cores_left = wanted_clusters(read_resolved(database), config)
        merges, skipped_clusters = _plan_merges(database, config, settings, resumes, wanted)
        names = node_names(database, config, [merge.members[0] for merge in merges])
        merges = [replace(merge, survivor=name) for merge, name in zip(merges, names, strict=True)]
        skipped = named(database, config, skipped_clusters + skipped_choices)
        rules = {member: cluster.rule for cluster in wanted for member in cluster.members}
        warnings = merge_warnings(database, config, merges, rules)
    return ApplyPlan(
        settings,
        links,
        merges,
        skipped,
        *count_uncertain(database),
        resumes,
        _unfinished(database),
        cores_left,
        warnings,
        audits(database, config),
    )


def unfinished_apply(database: Database) -> str | None:
    """The last run, if it is an `apply` that was cut short. Going on with it lets one `undo` reverse all."""
    for last in read_runs(database)[:1]:
        if last.command == "apply" and last.state in ("interrupted", "failed"):
            return last.uid
    return None


def node_names(database: Database, config: Config, ids: Sequence[str]) -> list[str]:
    names = describe_nodes(database, config, filter(None, ids))
    return [str(names.get(node, DELETED_NODE)) for node in ids]


def named(database: Database, config: Config, remarks: Sequence[Remark]) -> list[Remark]:
    names = node_names(database, config, [remark.node for remark in remarks])
    return [replace(remark, node=name) for remark, name in zip(remarks, names, strict=True)]


def _unfinished(database: Database) -> list[str]:
    latest = {run.command: run.state for run in reversed(read_runs(database))}
    return [command for command in ("resolve", "dedupe") if latest.get(command, "finished") != "finished"]


def _checked_rule(database: Database, name: str, rule: DuplicateRule) -> DuplicateRule:
    """With the separators that the graph shows, where `keep` does not choose one value."""
    named = [*rule.keep, *rule.separators, *rule.scope, *rule.must_agree]
    require_properties(database, rule.all_labels, named, f"duplicates.{name}")
    found = delimited_properties(database, rule.all_labels)
    found = {own: mark for own, mark in found.items() if rule.keep.get(own, "all") == "all"}
    return rule.model_copy(update={"separators": found | rule.separators})


def _plan_merges(
    database: Database,
    config: Config,
    settings: ApplySettings,
    resumes: str | None,
    wanted: Sequence[ResolvedCluster],
) -> tuple[list[Merge], list[Remark]]:
    intact, skipped = [], []
    for cluster in wanted:
        if cluster.changed:
            skipped.append(Remark(CHANGED, min(cluster.members, default=""), f"cluster {cluster.uid}"))
        else:
            intact.append(cluster)
    names = sorted({cluster.rule for cluster in intact} & config.duplicates.keys())
    rules = {name: _checked_rule(database, name, config.duplicates[name]) for name in names}
    groups = join_overlapping(intact)
    ids = list({member for cluster in intact for member in cluster.members})
    members = read_members(database, ids, config.graph.key_property, resumes)
    blockers = read_blockers(database, config, ids, resumes)
    merges = []
    for group in groups:
        first, uids = group[0].members[0], ", ".join(f"cluster {cluster.uid}" for cluster in group)
        if any(member not in members for cluster in group for member in cluster.members):
            skipped.append(Remark(CHANGED, first, uids))
        elif blocker := blockers.against(group):
            skipped.append(Remark(blocker, first, uids))
        elif (merge := plan_merge(group, members, rules)).moves > settings.max_moves:
            reason = f"more than {settings.max_moves:,} relationships would move at once; raise --max-moves"
            skipped.append(Remark(reason, merge.members[0], f"{merge.moves:,}"))
        else:
            merges.append(merge)
    return merges, skipped
