"""Checks that `apply`, `undo` and `clean` give a labelled graph back exactly, on a server of its own.

python -m scripts.round_trip cora acl-new-papers
"""

import argparse
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from reldc_neo4j import (
    ApplyResult,
    Database,
    ResolveSettings,
    apply,
    connect,
    import_files,
    load_config,
    resolve,
)
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.undo import UndoResult, undo
from tests.support.server import empty, running_server
from tests.support.snapshots import whole_graph

CHECKOUT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Trip:
    applied: ApplyResult
    undone: UndoResult
    exact: bool
    seconds: list[float]  # of apply, undo and clean


def round_trip(database: Database, data_folder: Path, name: str) -> Trip:
    config = load_config(data_folder / name / "reldc.toml")
    import_files(database, [data_folder / name / "graph"])
    original = whole_graph(database)
    if config.references:
        # The quickest model will do: what is checked is the way back.
        resolve(database, config, ResolveSettings(model="wm", max_length=4, iterations=1))
    if config.duplicates:
        dedupe(database, config)
    results, seconds = [], []
    for command in (apply, undo, clean):
        started = time.monotonic()
        results.append(command(database, config))
        seconds.append(round(time.monotonic() - started, 1))
    return Trip(results[0], results[1], whole_graph(database) == original, seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["cora", "acl-new-papers"])
    data_folder = Path(os.environ.get("RELDC_DATA") or CHECKOUT.parent / "shared" / "data")
    names, exact = parser.parse_args().sets, True
    with (
        TemporaryDirectory() as home,
        running_server(Path(home)) as server,
        connect(server.uri, server.username, server.password, "neo4j") as database,
    ):
        for name in names:
            empty(database)
            trip = round_trip(database, data_folder, name)
            exact &= trip.exact
            print(
                f"{name}: {trip.applied.links_created:,} links, {len(trip.applied.merges):,} merges,"
                f" {trip.applied.nodes_removed:,} nodes removed, {len(trip.undone.conflicts)} conflicts;"
                f" seconds of apply, undo, clean: {trip.seconds}; {'exact' if trip.exact else 'DIFFERENT'}",
                flush=True,
            )
    return 0 if exact else 1


if __name__ == "__main__":
    sys.exit(main())
