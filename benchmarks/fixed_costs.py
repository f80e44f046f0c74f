"""What a command costs beside work that it should not pay for. Short runs are the best of three.

python -m benchmarks.fixed_costs
"""

import os
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from unittest.mock import patch
from urllib.parse import urlencode

import numpy as np

from benchmarks.dedupe_data import DATA
from benchmarks.dedupe_processes import print_rows
from benchmarks.later_runs import timed
from benchmarks.servers import RELDC, Bench, bench
from tests.support.example import EXAMPLE
from tests.support.review_client import admitted, data, evidence
from tests.support.server import empty

_CONFIG = '[graph]\nkey = "id"\n[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }'
_TINY = """CREATE (town:Town {name: 'Porto'}) WITH town UNWIND range(0, 2) AS n
    CREATE (:Firm {id: 'f' + n, name: ['Cork Works', 'Cork Works Ltd', 'Viento Norte'][n]})-[:IN]->(town)"""
_UNRELATED = "UNWIND range(1, 25000) AS n CREATE (:Parcel {number: n})-[:IN]->(:Town {name: 'Town ' + n})"
_MEMBERS = "MATCH (a)-[:RELDC_MEMBER_OF]->()<-[:RELDC_MEMBER_OF]-(b) RETURN a.id, b.id LIMIT 1"
_DOUBTFUL = "MATCH (a)-[:RELDC_MAYBE_SAME]->(b) RETURN a.id, b.id LIMIT 1"
_CONTESTED = "MATCH (c:ReldcChoice) WHERE COUNT { (c)-[:RELDC_OPTION]->() } > 1 RETURN elementId(c) LIMIT 1"
_COPIES = """MATCH (old:Person) WITH old ORDER BY reverse(old.id) LIMIT 100
    CREATE (new:Person) SET new = properties(old), new.id = 'new ' + old.id
    WITH old, new MATCH (old)-[link]->(near) WHERE NOT type(link) STARTS WITH 'RELDC_'
    CREATE (new)-[:$(type(link))]->(near)"""


def best(server: Bench, *arguments: object) -> float:
    return min(server.reldc(*arguments).seconds for _ in range(3))


def evidence_seconds(server: Bench, config: Path, kind: str, node: str) -> np.ndarray:
    """Until `reldc review` has started and shown the evidence of one decision; and to show it again."""

    def once() -> tuple[float, float]:
        start, link = time.perf_counter(), f"/decision?{urlencode({'kind': kind, 'node': node})}"
        command = [RELDC, "review", "--no-browser", "--config", config]
        with Popen(command, env=server.environment(), stdout=PIPE, stderr=DEVNULL, text=True) as process:
            try:
                client = admitted(process.stdout.readline().strip())
                evidence(client, link)
                shown, source = time.perf_counter(), data(client.get(link), "source")
                return shown - start, min(timed(lambda: client.get(source))[0] for _ in range(10))
            finally:
                process.terminate()

    return np.min([once() for _ in range(3)], axis=0)


def of_review(name: str, seconds: np.ndarray) -> dict[str, float]:
    return {
        f"`review` until its first evidence, {name}": seconds[0],
        f"the evidence on the open page, {name}": seconds[1],
    }


def first_against_second(server: Bench, *arguments: object) -> float:
    """As after installing: nothing is compiled yet."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        first, second = (server.reldc(*arguments).seconds for _ in range(2))
    return first / second


def main() -> None:
    ratios = {}
    with bench() as server, server.connect() as database:
        ask, firms = database.driver.execute_query, ("--config", server.folder / "reldc.toml")
        firms[1].write_text(_CONFIG)
        ask(_TINY)
        alone, tiny = best(server, "dedupe", *firms), best(server, "explain", "f0", "f1", *firms)
        shown = evidence_seconds(server, firms[1], "cluster", "f0")
        ratios["the first `dedupe` of 3 nodes, against the second"] = first_against_second(
            server, "dedupe", *firms
        )

        empty(database)
        config = "--config", DATA / "historical" / "reldc.toml"
        server.reldc("import", DATA / "historical" / "graph")
        ratios["`dedupe` of `historical`, against 3 nodes"] = server.reldc("dedupe", *config).seconds / alone
        for name, query in (("a merged", _MEMBERS), ("a doubtful", _DOUBTFUL)):
            explained = best(server, "explain", *ask(query).records[0], *config)
            ratios[f"`explain` of {name} pair in `historical`, against one of 3 nodes"] = explained / tiny
        ratios |= of_review(
            "in `historical` against 3 nodes",
            evidence_seconds(server, config[1], "cluster", ask(_MEMBERS).records[0][0]) / shown,
        )
        ask(_COPIES)
        ratios["`dedupe` after 100 nodes are added to it, against 3 nodes"] = (
            server.reldc("dedupe", *config).seconds / alone
        )

        empty(database)
        config = "--config", EXAMPLE / "reldc.toml"
        server.reldc("import", EXAMPLE / "graph")
        best(server, "resolve", "--full", *config)
        ratios["the first `resolve` of the example, against the second"] = first_against_second(
            server, "resolve", "--full", *config
        )
        tiny = best(server, "explain", *ask(_CONTESTED).records[0], *config)
        shown = evidence_seconds(server, config[1], "reference", ask(_CONTESTED).records[0][0])
        empty(database)
        config = "--config", DATA / "acl-new-papers" / "reldc.toml"
        server.reldc("import", DATA / "acl-new-papers" / "graph")
        server.reldc("resolve", "--write", "final", *config)
        explained = best(server, "explain", *ask(_CONTESTED).records[0], *config)
        ratios["`explain` of a reference in `acl-new-papers`, against the example"] = explained / tiny
        ratios |= of_review(
            "in `acl-new-papers` against the example",
            evidence_seconds(server, config[1], "reference", ask(_CONTESTED).records[0][0]) / shown,
        )

        empty(database)
        for _ in range(20):
            ask(_UNRELATED)
        ask(_TINY)
        ratios["`dedupe` of 3 nodes beside a million, against alone"] = best(server, "dedupe", *firms) / alone
    print_rows([{"measured": name, "ratio": ratio} for name, ratio in ratios.items()], False)


if __name__ == "__main__":
    main()
