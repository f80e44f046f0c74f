"""Runs small graphs with known right answers as a new user would: `init`, then the case's commands.

Each case is a JSON file with Cypher that builds its graph, and the pairs or links that must hold. It starts
its own Neo4j, and exits with 1 if a case fails.

python -m benchmarks.cases [NAME ...] [--folder FOLDER]
"""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner

from benchmarks.dedupe_data import DATA
from reldc_neo4j.cli.main import main as reldc
from reldc_neo4j.connection import connect
from tests.support.server import empty, running_server

FOLDER = DATA.parent / "cases"
_MEMBERS = """
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
RETURN toString(node[$key]) AS key, cluster.uid AS cluster,
       CASE cluster.status WHEN 'resolved' THEN 0 ELSE member.core END AS core
"""
_ANSWERS = """
MATCH (context)-[:RELDC_CHOICE]->(choice {status: 'resolved'})-[:RELDC_OPTION {chosen: true}]->(target)
RETURN toString(context[$key]) AS context, choice.position AS position, toString(target[$key]) AS target
"""


def faults(case: dict, database, address) -> Iterator[str]:
    """What does not hold. Run it in an empty folder, on an empty database."""

    def query(text: str, **parameters: object) -> list:
        return database.driver.execute_query(text, parameters, database_=database.name).records

    for statement in case["setup"]:
        query(statement)
    if case["config"]:
        Path("reldc.toml").write_text(case["config"], encoding="utf-8")
    server = {
        "NEO4J_URI": address.uri,
        "NEO4J_USERNAME": address.username,
        "NEO4J_PASSWORD": address.password,
    }
    for command in [["init"]] * (not case["config"]) + case["commands"]:
        result = CliRunner().invoke(reldc, command, env=server, catch_exceptions=False)
        if result.exit_code and not case.get("may_refuse"):
            yield f"`{command[0]}` failed: {result.output.strip()}"
    key = case.get("key", "id")
    yield from _pair_faults(case, query(_MEMBERS, key=key))
    answers = {(context, position): target for context, position, target in query(_ANSWERS, key=key)}
    for context, position, target in case.get("links", ()):
        if (found := answers.get((context, position))) != target:
            yield f"{context} is linked to {found}, not to {target}"
    if case.get("check") and not query(case["check"])[0][0]:
        yield "the check is false"


def _pair_faults(case: dict, members: list) -> Iterator[str]:
    def together(a: str, b: str, surely: bool) -> bool:
        here, there = ({(one, core) for key, one, core in members if key == node} for node in (a, b))
        if surely:
            return any(core is not None for _, core in here & there)
        return bool(dict(here).keys() & dict(there).keys())

    yield from (f"{a} and {b} are apart" for a, b in case.get("same", ()) if not together(a, b, False))
    yield from (f"{a} and {b} are joined" for a, b in case.get("apart", ()) if together(a, b, False))
    yield from (f"{a} and {b} are surely one" for a, b in case.get("unsure", ()) if together(a, b, True))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="Default: every case in the folder.")
    parser.add_argument("--folder", type=Path, default=FOLDER)
    arguments = parser.parse_args()
    folder, failed = arguments.folder.resolve(), 0
    paths = [folder / f"{name}.json" for name in arguments.names] or sorted(folder.glob("*.json"))
    if not paths:
        parser.error(f"{folder} holds no case.")
    with (
        TemporaryDirectory() as home,
        running_server(Path(home)) as server,
        connect(server.uri, server.username, server.password, "neo4j") as database,
    ):
        for path in paths:
            empty(database)
            with TemporaryDirectory() as work, chdir(work):
                found = list(faults(json.loads(path.read_text(encoding="utf-8")), database, server))
            failed += bool(found)
            print(f"{path.stem}: {'; '.join(found) or 'holds'}", flush=True)
    print(f"{len(paths) - failed} of {len(paths)} cases hold.")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
