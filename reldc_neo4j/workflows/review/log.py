"""Finds the verdicts that stand, in the groups in which they were given, and takes them back."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import blake2b
from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import Verdict
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.decide.record import Decided, VerdictRow, take_back, verdict_rows
from reldc_neo4j.workflows.review.entries import names_of


class LoggedVerdict(NamedTuple):
    row: VerdictRow
    nodes: dict[str, NodeName]  # the pair, or what holds the reference, by element id


@dataclass(frozen=True)
class VerdictGroup:
    """What one click, one command or one file recorded."""

    id: str
    by: str
    at: datetime
    size: int  # how many of its verdicts stand
    verdicts: list[LoggedVerdict]  # those of them that were asked for


def group_id(verdict: Verdict | VerdictRow) -> str:
    """Verdicts that were recorded together have the same name and the same time, to the microsecond."""
    given = f"{verdict.at.astimezone(UTC).isoformat()} {verdict.by}"
    return blake2b(given.encode(), digest_size=8).hexdigest()


def groups_of(
    database: Database, config: Config, wanted: Sequence[Verdict], standing: Sequence[Verdict]
) -> list[VerdictGroup]:
    """The groups of the `wanted` verdicts, newest first. `standing` are all verdicts."""
    if not wanted:
        return []
    sizes = Counter(map(group_id, standing))
    names = names_of(database, config, [node for verdict in wanted for node in verdict.about])
    logged = defaultdict[str, list[LoggedVerdict]](list)
    for verdict, row in zip(wanted, verdict_rows(database, config, wanted), strict=True):
        logged[group_id(verdict)].append(LoggedVerdict(row, {node: names[node] for node in verdict.about}))
    groups = []
    for group, verdicts in logged.items():
        verdicts.sort(key=lambda verdict: str(verdict.row))
        first = verdicts[0].row
        groups.append(VerdictGroup(group, first.by, first.at, sizes[group], verdicts))
    return sorted(groups, key=lambda group: group.at, reverse=True)


def find_groups(
    database: Database, config: Config, text: str = "", nodes: Collection[str] = ()
) -> list[VerdictGroup]:
    """The verdicts whose wording, author or id holds every word of `text`, or that name one of `nodes`."""
    standing = read_verdicts(database)
    words = text.casefold().split()
    if not words:
        return groups_of(database, config, standing, standing)
    wanted = []
    for verdict, row in zip(standing, verdict_rows(database, config, standing), strict=True):
        wording = f"{row} {row.by} {row.uid}".casefold()
        names_a_node = any(node in nodes for node in (*verdict.about, verdict.answer))
        if names_a_node or all(word in wording for word in words):
            wanted.append(verdict)
    return groups_of(database, config, wanted, standing)


def take_back_shown(
    database: Database, config: Config, uids: Collection[str], group: str | None, by: str | None
) -> Decided:
    """These verdicts and all of this group, unless somebody has taken them back since they were shown."""
    named = set(uids)
    standing = [
        verdict.uid
        for verdict in read_verdicts(database)
        if verdict.uid in named or group_id(verdict) == group
    ]
    if not standing:
        raise DataError("That verdict does not stand. Somebody may have taken it back already.")
    return take_back(database, config, standing, by)
