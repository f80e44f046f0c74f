"""Runs every command on a labelled set, on a server with a 5 s timeout and 250 MB for a transaction.

python -m scripts.under_limits [SET]
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import requests

from benchmarks.dedupe_data import DATA
from benchmarks.servers import RELDC
from reldc_neo4j import connect, load_config, serve_review
from reldc_neo4j.localdb import Address, LocalServer

LIMITS = {"db.transaction.timeout": "5s", "db.memory.transaction.max": "250m"}
LIMITS["dbms.memory.transaction.total.max"] = LIMITS["db.memory.transaction.max"]
# The sets of references have no rule for duplicates.
DUPLICATES = """
[duplicates.targets]
label = "{}"
match = {{ {} = "{}" }}
merge = "cores"
"""


def _commands(source: Path) -> Iterator[str]:
    truth = source / "truth.csv"
    with truth.open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    context, other = rows[0]["context"], next(row["target"] for row in rows[1:] if row["target"])
    yield from [
        f"import {source / 'graph'}",
        f"import {source / 'graph'}",
        "init --output proposed.toml",
        "resolve --model wm --memory 4g --write final",
        "resolve --model wm --fetch near --max-length 3 --write final",
        "resolve",
        "status",
        f"explain {context}",
        "evaluate",
        f"evaluate --truth {truth}",
        "train --output model.json",
        "export --output choices.csv",
        "decide next --output questions.csv",
        "decide next --sample --output sample.csv",
        f"decide none {context} --position {rows[0]['position']}",
        "decide list",
        "dedupe",
        f"explain {rows[-1]['target']} {other}",
        "report",
        "review",
        "apply --yes --create-unmatched",
        "clean --keep-undo --yes",
        "undo --yes",
        "clean --yes",
    ]


def _review(address: Address, folder: Path) -> str:
    with (
        connect(address.uri, address.username, address.password, "neo4j") as database,
        serve_review(database, load_config(folder / "reldc.toml")) as url,
        requests.Session() as browser,
    ):
        browser.trust_env = False
        base = url.partition("/?")[0]
        replies = (browser.get(page) for page in (url, f"{base}/queue", f"{base}/search?q=li"))
        return "".join(f"{reply.url}: {reply.status_code} " for reply in replies if not reply.ok)


def _run(address: Address, folder: Path, command: str) -> str:
    """What went wrong."""
    if command == "review":
        return _review(address, folder)
    connection = {
        "NEO4J_URI": address.uri,
        "NEO4J_PASSWORD": address.password,
        "NEO4J_USERNAME": address.username,
    }
    done = subprocess.run(
        [RELDC, *command.split()], cwd=folder, env=os.environ | connection, capture_output=True, text=True
    )
    refused = [line for line in done.stdout.splitlines() if "refused" in line]
    return done.stderr[-600:] if done.returncode else " ".join(refused)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", nargs="?", default="acl-mixed")
    source, failures = DATA / parser.parse_args().set, 0
    rule = next(iter(load_config(source / "reldc.toml").references.values()))
    with TemporaryDirectory() as name:
        folder, server = Path(name), LocalServer(Path(name) / "home", settings=LIMITS)
        config = (source / "reldc.toml").read_text(encoding="utf-8")
        duplicates = DUPLICATES.format(rule.target, *next(iter(rule.match.items())))
        (folder / "reldc.toml").write_text(config + duplicates, encoding="utf-8")
        try:
            address = server.start()
            for command in _commands(source):
                started = time.monotonic()
                fault = _run(address, folder, command)
                failures += bool(fault)
                print(f"{time.monotonic() - started:6.1f} s  {command}: {fault or 'finished'}", flush=True)
        finally:
            server.stop()
    return failures


if __name__ == "__main__":
    sys.exit(main())
