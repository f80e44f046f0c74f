"""Runs `dedupe` and `resolve` again as they last ran, and tells what that changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import qualified_key
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.review import count_open
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.web.drawing.markup import caption
from reldc_neo4j.workflows.review.entries import DecisionAddress, names_of
from reldc_neo4j.workflows.run_again import dedupe_again, resolve_again

_LISTED = 40  # of each sort of change

_Reference = tuple[str, str | None, int | None, str | None]  # the context, rule, position and text


@dataclass(frozen=True)
class Change:
    what: str  # "joined", "parted" or "answered otherwise"
    subject: str
    detail: str
    address: DecisionAddress | None


@dataclass(frozen=True)
class Rerun:
    counts: dict[str, int]  # by what changed
    changes: list[Change]  # the largest of each sort
    open_before: int
    open_after: int


def rerun(database: Database, config: Config, progress: Progress = SILENT) -> Rerun:
    latest = {run.command: run.settings for run in reversed(read_runs(database))}
    if not {"dedupe", "resolve"} & latest.keys():
        raise DataError("Nothing has run yet. Run `reldc resolve` or `reldc dedupe` first.")
    open_before = count_open(database)
    counts = dict[str, int]()
    changes = list[Change]()
    if "dedupe" in latest and config.duplicates:
        before = read_clusters(database)
        dedupe_again(database, config, latest["dedupe"], progress)
        after = read_clusters(database)
        for what, wholes, parts in (("joined", after, before), ("parted", before, after)):
            divided = sorted(_divided(wholes, parts), key=lambda division: -len(division[0].members))
            counts[what] = len(divided)
            changes += (_of_cluster(database, config, what, *division) for division in divided[:_LISTED])
    if "resolve" in latest:
        earlier = _answers(database)
        resolve_again(database, config, latest["resolve"], progress)
        turned = [
            (reference, earlier[reference], now)
            for reference, now in _answers(database).items()
            if earlier.get(reference, now) != now
        ]
        counts["answered otherwise"] = len(turned)
        changes += (_of_reference(database, config, *turn) for turn in turned[:_LISTED])
    return Rerun(counts, changes, open_before, count_open(database))


def _divided(wholes: list[Cluster], parts: list[Cluster]) -> Iterator[tuple[Cluster, list[list[str]]]]:
    """The clusters whose members lie in several of the other result, with those groups, the largest first."""
    others = {(cluster.rule, node): cluster.uid for cluster in parts for node in cluster.members}
    for cluster in wholes:
        groups = defaultdict(list)
        for node in cluster.members:
            groups[others.get((cluster.rule, node), node)].append(node)
        if len(groups) > 1:
            yield cluster, sorted(groups.values(), key=len, reverse=True)


def _of_cluster(
    database: Database, config: Config, what: str, cluster: Cluster, groups: list[list[str]]
) -> Change:
    names = names_of(database, config, [group[0] for group in groups[:3]])
    first, *others = (
        caption(names[group[0]]) + (f" ({len(group):,} nodes)" if len(group) > 1 else "")
        for group in groups[:3]
    )
    detail = ("with " if what == "joined" else "from ") + "; ".join(others) + "; …" * (len(groups) > 3)
    node = groups[0][0]
    exists = what == "joined" or len(groups[0]) > 1
    address = DecisionAddress("cluster", [qualified_key(node, names[node])], cluster.rule, hints=[node])
    return Change(what, first, detail, address if exists else None)


def _answers(database: Database) -> dict[_Reference, str | None]:
    stored = read_choices(database)
    chosen = stored.columns["chosen"]
    texts = stored.texts("text")
    rules = stored.texts("reference")
    return {
        (
            contexts[0] if stored.columns["generated"][row] else stored.ids[row],
            rules[row],
            position,
            texts[row],
        ): next((stored.targets[place] for place in stored.options_of(row) if chosen[place]), None)
        for row, (contexts, position) in enumerate(
            zip(stored.contexts, stored.columns["position"], strict=True)
        )
        if contexts
    }


def _of_reference(
    database: Database, config: Config, reference: _Reference, before: str | None, after: str | None
) -> Change:
    holder, rule, position, text = reference
    names = names_of(database, config, list(filter(None, (holder, before, after))))
    old, new = (str(names[node]) if node else "none of these" for node in (before, after))
    address = DecisionAddress("reference", [qualified_key(holder, names[holder])], rule, position, [holder])
    return Change("answered otherwise", text or caption(names[holder]), f"now {new}, not {old}", address)
