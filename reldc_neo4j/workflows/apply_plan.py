"""Works out what `apply` would do. Changes nothing."""

from collections.abc import Sequence
from dataclasses import replace

from reldc_neo4j.applying.merges import CHANGED, join_overlapping, plan_merge
from reldc_neo4j.applying.plan import ApplyPlan, ApplySettings, Merge, Remark
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.apply_clusters import read_bars, read_members, read_resolved
from reldc_neo4j.store.apply_links import Linker, count_uncertain
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.nodes import IMPORTED_KEY, describe_nodes
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.store.schema import require_properties


def plan_apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    progress: Progress = SILENT,
) -> ApplyPlan:
    database, config, settings = as_database(connection), config or Config(), settings or ApplySettings()
    check_format(database)
    resumes = unfinished_apply(database)
    with progress.step("Planning"):
        links, skipped_choices = Linker(database, config, settings, resumes).plan()
        merges, skipped_clusters = _plan_merges(database, config, settings, resumes)
        names = node_names(database, config, [merge.members[0] for merge in merges])
        merges = [replace(merge, survivor=name) for merge, name in zip(merges, names, strict=True)]
        skipped = named(database, config, skipped_clusters + skipped_choices)
    return ApplyPlan(
        settings, links, merges, skipped, *count_uncertain(database), resumes, _unfinished(database)
    )


def unfinished_apply(database: Database) -> str | None:
    """The last run, if it is an `apply` that was cut short. Going on with it lets one `undo` reverse all."""
    for last in read_runs(database)[:1]:
        if last.command == "apply" and last.state in ("interrupted", "failed"):
            return last.uid
    return None


def node_names(database: Database, config: Config, ids: Sequence[str]) -> list[str]:
    names = describe_nodes(database, config, filter(None, ids), config.graph.key or IMPORTED_KEY)
    return [str(names.get(node, "a deleted node")) for node in ids]


def named(database: Database, config: Config, remarks: Sequence[Remark]) -> list[Remark]:
    names = node_names(database, config, [remark.node for remark in remarks])
    return [replace(remark, node=name) for remark, name in zip(remarks, names, strict=True)]


def _unfinished(database: Database) -> list[str]:
    latest = {run.command: run.state for run in reversed(read_runs(database))}
    return [command for command in ("resolve", "dedupe") if latest.get(command, "finished") != "finished"]


def _plan_merges(
    database: Database, config: Config, settings: ApplySettings, resumes: str | None
) -> tuple[list[Merge], list[Remark]]:
    intact, skipped = [], []
    for cluster in read_resolved(database):
        if cluster.changed:
            skipped.append(Remark(CHANGED, min(cluster.members, default=""), f"cluster {cluster.uid}"))
        else:
            intact.append(cluster)
    for name in sorted({cluster.rule for cluster in intact} & config.duplicates.keys()):
        rule = config.duplicates[name]
        require_properties(database, rule.label, rule.keep, f"duplicates.{name}")
    groups = join_overlapping(intact)
    ids = list({member for cluster in intact for member in cluster.members})
    members = read_members(database, ids, config.graph.key or IMPORTED_KEY, resumes)
    bars = read_bars(database, config, ids, resumes)
    merges = []
    for group in groups:
        first, uids = group[0].members[0], ", ".join(f"cluster {cluster.uid}" for cluster in group)
        if any(member not in members for cluster in group for member in cluster.members):
            skipped.append(Remark(CHANGED, first, uids))
        elif bar := bars.against(group):
            skipped.append(Remark(bar, first, uids))
        elif (merge := plan_merge(group, members, config)).moves > settings.max_moves:
            reason = f"more than {settings.max_moves:,} relationships would move at once; raise --max-moves"
            skipped.append(Remark(reason, merge.members[0], f"{merge.moves:,}"))
        else:
            merges.append(merge)
    return merges, skipped
