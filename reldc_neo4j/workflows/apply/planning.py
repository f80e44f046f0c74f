"""Works out what `apply` would do. It only reads."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from reldc_neo4j.applying.blockers import held_back
from reldc_neo4j.applying.clusters import CHANGED, ResolvedCluster, join_overlapping, select_clusters
from reldc_neo4j.applying.folding import Folding, allows_one_to_a_pair
from reldc_neo4j.applying.merges import least_alike, plan_merge
from reldc_neo4j.applying.plan import ApplyPlan, ApplySettings, Merge, RelationshipChanges, Remark
from reldc_neo4j.applying.rewiring import merge_edges
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.activity import read_activity
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import DELETED_NODE, describe_nodes
from reldc_neo4j.store.graph.schema import hint_at
from reldc_neo4j.store.journal.clusters import read_blockers, read_members, read_resolved
from reldc_neo4j.store.journal.edges import read_ends, read_users_edges
from reldc_neo4j.store.journal.links import Linker, count_uncertain
from reldc_neo4j.store.journal.merge_rules import check_merge_rule, read_merge_rule
from reldc_neo4j.store.other_writers import writer_warnings
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.apply.merge_warnings import merge_warnings
from reldc_neo4j.workflows.decide.audit import audits
from reldc_neo4j.workflows.entities.ids import read_entities
from reldc_neo4j.workflows.entities.nodes import EntityWriting

_WITHOUT_RULE = "the configuration has no such rule"
_CHANGED_RULE = "the rule has changed since its clusters were found; run `reldc dedupe` again"


def plan_apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    progress: Progress = SILENT,
) -> ApplyPlan:
    database = as_database(connection)
    check_format(database)
    at_start = read_activity(database)
    plan = make_plan(database, config or Config(), settings or ApplySettings(), progress)
    if not plan.merges:
        return plan
    return replace(plan, warnings=[*plan.warnings, *writer_warnings(database, at_start)])


def make_plan(database: Database, config: Config, settings: ApplySettings, progress: Progress) -> ApplyPlan:
    _check_rule_names(config, settings)
    resumes = unfinished_apply(database)
    with progress.step("Planning"):
        linker = Linker(database, config, settings, resumes)
        links, skipped_choices, choices_without_rule = linker.plan()
        resolved = [] if settings.entities else read_resolved(database)
        clusters = [cluster for cluster in resolved if settings.selects(cluster.rule)]
        selection = select_clusters(clusters, config)
        merges, skipped_clusters = _plan_merges(database, config, settings, resumes, selection.wanted)
        folding, relationships = _plan_folding(database, merges, settings)
        rules = {member: cluster.rule for cluster in selection.wanted for member in cluster.members}
        uncertain_choices, uncertain_clusters = count_uncertain(database)
        return ApplyPlan(
            settings=settings,
            links=links,
            merges=merges,
            skipped=[
                *_by_rule(_WITHOUT_RULE, "duplicates", selection.without_rule),
                *_by_rule(_WITHOUT_RULE, "references", choices_without_rule),
                *_by_rule(_CHANGED_RULE, "duplicates", selection.of_changed_rule),
                *named(database, config, skipped_clusters + skipped_choices),
            ],
            uncertain_choices=uncertain_choices,
            uncertain_clusters=uncertain_clusters,
            resumes=resumes,
            unfinished=_unfinished(database),
            cores_left=dict(sorted(selection.cores_left.items())),
            warnings=merge_warnings(database, config, merges, rules),
            audits=audits(database, config),
            relationships=relationships,
            folding=folding,
            outdated_links=linker.find_outdated(),
            entities=EntityWriting(database, config, settings).changes.counts() if settings.entities else {},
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


def _check_rule_names(config: Config, settings: ApplySettings) -> None:
    known = [*config.duplicates, *config.references]
    for name in settings.rules:
        if name not in known:
            raise ConfigError(f"The configuration has no rule {name!r}.{hint_at(name, known)}")


def _by_rule(reason: str, section: str, counts: Mapping[str, int]) -> list[Remark]:
    decisions = "clusters" if section == "duplicates" else "choices"
    return [
        Remark(reason, f"[{section}.{name}]", f"its {decisions} ({count:,})")
        for name, count in sorted(counts.items())
    ]


def _unfinished(database: Database) -> list[str]:
    latest = {run.command: run.state for run in reversed(read_runs(database))}
    return [command for command in ("resolve", "dedupe") if latest.get(command, "finished") != "finished"]


def _plan_merges(
    database: Database,
    config: Config,
    settings: ApplySettings,
    resumes: str | None,
    wanted: Sequence[ResolvedCluster],
) -> tuple[list[Merge], list[Remark]]:
    intact = []
    skipped = []
    for cluster in wanted:
        if cluster.changed:
            skipped.append(Remark(CHANGED, min(cluster.members, default=""), f"cluster {cluster.uid}"))
        else:
            intact.append(cluster)
    rule_names = sorted({cluster.rule for cluster in intact})
    for name in rule_names:
        if name in config.duplicates:
            check_merge_rule(database, name, config.duplicates[name])
    rules = {name: read_merge_rule(database, config, name, resumes) for name in rule_names}
    ids = list({member for cluster in intact for member in cluster.members})
    ages = read_entities(database, config).ages if ids else {}
    members = read_members(database, config, ids, resumes, ages)
    blockers = read_blockers(database, config, ids, resumes)
    merges = []
    for group in join_overlapping(intact):
        is_gone = any(member not in members for cluster in group for member in cluster.members)
        if reason := CHANGED if is_gone else blockers.against(group):
            uids = ", ".join(f"cluster {cluster.uid}" for cluster in group)
            skipped.append(Remark(reason, group[0].members[0], uids))
            continue
        merge = plan_merge(group, members, rules)
        if reason := held_back(merge, [members[member].deciding_values for member in merge.members]):
            skipped.append(Remark(reason, merge.members[0]))
        elif merge.moves > settings.max_moves:
            reason = f"more than {settings.max_moves:,} relationships would move at once; raise --max-moves"
            skipped.append(Remark(reason, merge.members[0], f"{merge.moves:,}"))
        else:
            likeness, member = least_alike(group, merge)
            merges.append(replace(merge, least_alike=member, likeness=likeness))
    return _with_names(database, config, merges), skipped


def _with_names(database: Database, config: Config, merges: Sequence[Merge]) -> list[Merge]:
    survivors = node_names(database, config, [merge.members[0] for merge in merges])
    others = node_names(database, config, [merge.least_alike for merge in merges])
    return [
        replace(merge, survivor=survivor, least_alike=other)
        for merge, survivor, other in zip(merges, survivors, others, strict=True)
    ]


def _plan_folding(
    database: Database, merges: Sequence[Merge], settings: ApplySettings
) -> tuple[Folding, RelationshipChanges]:
    """Rehearses the merges in memory. A type is examined only if two equal facts of that type would meet."""
    members = {str(number): merge.members for number, merge in enumerate(merges)}
    edges = read_users_edges(database, members)
    folding = Folding(settings.keep_parallel)
    rewiring = merge_edges(edges, members, folding)
    in_question = [] if settings.keep_parallel else rewiring.left_parallel
    if single := frozenset(name for name in in_question if allows_one_to_a_pair(*read_ends(database, name))):
        folding = Folding(single_types=single)
        rewiring = merge_edges(edges, members, folding)
    return folding, RelationshipChanges(
        folded=_by_type(rewiring.folded),
        loops=_by_type(rewiring.loops),
        joined=_by_type(rewiring.joined),
        left_parallel=_by_type(rewiring.left_parallel),
    )


def _by_type(counts: Counter[str]) -> dict[str, int]:
    return dict(sorted(counts.items()))
