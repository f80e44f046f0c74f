"""Stores the ledger of ids in a few nodes, and the log of what happened to ids.

A new version is written beside the old one, and a last small transaction switches to it.
"""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.entities.ids import IdChange, Ledger, id_number
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, write_by_ids
from reldc_neo4j.store.templates import statement

_COLUMNS = 4
_ATTEMPTS = 5
_PAGES_AT_ONCE = 4


@dataclass(frozen=True)
class LedgerHead:
    version: int = 0  # 0 if nothing is stored
    pages: int = 0
    labels: list[str] = field(default_factory=list)  # a record goes by the first of them that it has
    config: Config = field(default_factory=Config)  # the key, and the rules for duplicates


class ChangeRow(NamedTuple):
    """`joined`: the id now leads to `successor`. `split`: some of its records are now `successor`."""

    run: str
    at: datetime
    change: str
    entity: str
    successor: str | None


def read_head(database: Database) -> LedgerHead:
    for version, pages, labels, config in database.read(statement("entities/read_head")):
        return LedgerHead(version, pages, labels, Config.model_validate_json(config))
    return LedgerHead()


def read_state(database: Database) -> object:
    """Equal for as long as no run, import or verdict has changed the entities."""
    return list(database.read(statement("entities/state"))[0])


def read_ledger(database: Database) -> tuple[LedgerHead, Ledger]:
    """It starts again if a writer replaces the pages meanwhile."""
    query = statement("entities/read_pages")
    for _ in range(_ATTEMPTS):
        head = read_head(database)
        rows = list(
            read_by_ids(database, query, list(range(head.pages)), _PAGES_AT_ONCE, version=head.version)
        )
        if len(rows) == head.pages:
            pages = [np.zeros((_COLUMNS, 0), np.int64), *(_decoded(row["data"]) for row in rows)]
            return head, Ledger(head.version, *np.concatenate(pages, axis=1))
    raise DataError(
        "Some ReldcLedgerPage nodes are missing, and they hold the entities' ids. Restore them from a backup,"
        " or delete the ReldcLedger node to have new ids given out."
    )


def write_ledger(
    database: Database,
    ledger: Ledger,
    labels: Sequence[str],
    config: Config,
    changes: Sequence[IdChange],
    run: str,
) -> None:
    version = ledger.version
    database.write(statement("entities/delete_drafts"), version=version)
    starts = range(0, len(ledger.records), PAGE)
    for number, start in enumerate(starts):
        page = np.stack([column[start : start + PAGE] for column in ledger.columns])
        database.write(statement("entities/write_page"), version=version, number=number, data=_encoded(page))
    write_by_ids(
        database, statement("entities/log_changes"), list(map(list, changes)), version=version, run=run
    )
    database.write(
        statement("entities/switch_version"),
        version=version,
        pages=len(starts),
        labels=labels,
        config=_as_json(config),
        joined={change.entity: change.successor for change in changes if change.change == "joined"},
    )


def write_terms(database: Database, labels: Sequence[str], config: Config) -> None:
    database.write(statement("entities/write_terms"), labels=labels, config=_as_json(config))


def read_changes(database: Database) -> list[ChangeRow]:
    """Oldest first. Within a run, an entity is split before it is joined."""
    rows = read_by_ids(database, statement("entities/read_changes"), node_ids(database, "ReldcChange"), PAGE)
    ordered = sorted(rows, key=lambda row: (row["version"], row["change"] != "split", *map(str, row[3:])))
    return [ChangeRow(run, at.to_native(), *rest) for _, run, at, *rest in ordered]


def read_retired(database: Database) -> Ints:
    rows = read_by_ids(database, statement("entities/retired"), node_ids(database, "ReldcChange"), PAGE)
    return np.array([id_number(entity) or 0 for row in rows for entity in row["ids"]], np.int64)


def _as_json(config: Config) -> str:
    return json.dumps(config.model_dump(mode="json", exclude_defaults=True))


def _encoded(page: Ints) -> str:
    """As text, which every way of exporting a graph can carry. Most ids equal their record's digest."""
    page[1] ^= page[0]
    return base64.b64encode(zlib.compress(page.astype("<i8").tobytes(), 1)).decode()


def _decoded(text: str) -> Ints:
    page = (
        np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i8").reshape(_COLUMNS, -1).astype(np.int64)
    )
    page[1] ^= page[0]
    return page
