"""`dedupe` on Neo4j: the first run against its floor, `Matcher`, and a run after a few nodes are added.

python -m benchmarks.later_runs [--size MENTIONS]

The papers with the last 0.1% of the generated mentions arrive after the first run.
"""

import argparse
import os
import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from benchmarks.dedupe_mentions import Mentions, generate
from benchmarks.dedupe_scale import CONFIG
from benchmarks.servers import Bench, bench
from reldc_neo4j import Matcher, Neighbour, parse_config

MENTIONS_CONFIG = '[graph]\nkey = "id"\n' + CONFIG
_BATCH = 10_000
_CREATE = """UNWIND $papers AS authors CREATE (paper:Paper) WITH paper, authors UNWIND authors AS author
CREATE (:Author {id: author[0], name: author[1], organization: author[2]})-[:WROTE]->(paper)"""
_CLUSTERS = """MATCH (c:ReldcCluster)<-[m:RELDC_MEMBER_OF]-(n)
RETURN c.uid, c.status, collect(elementId(n)), collect(m.score), collect(coalesce(m.core, -1))"""
_DOUBTS = "MATCH (a)-[d:RELDC_MAYBE_SAME]->(b) RETURN elementId(a), elementId(b), d.score"
_READS = (
    """MATCH (n:Author) WITH collect(n) AS nodes UNWIND range(0, size(nodes) - 1, 50000) AS first
    WITH nodes[first..first + 50000] AS page
    RETURN [n IN page | elementId(n)], [n IN page | n.name], [n IN page | n.organization]""",
    """MATCH ()-[link:WROTE]->() WITH collect(link) AS links UNWIND range(0, size(links) - 1, 50000) AS first
    WITH links[first..first + 50000] AS page
    RETURN [link IN page | elementId(startNode(link))], [link IN page | elementId(endNode(link))]""",
)
_WRITES = (
    """UNWIND $rows AS row CREATE (c:ReldcCluster {uid: row[0], rule: 'authors', status: row[1]})
    WITH c, row UNWIND range(0, size(row[2]) - 1) AS at MATCH (n) WHERE elementId(n) = row[2][at]
    CREATE (n)-[:RELDC_MEMBER_OF {score: row[3][at], core: row[4][at]}]->(c)""",
    """UNWIND $rows AS row MATCH (a), (b) WHERE elementId(a) = row[0] AND elementId(b) = row[1]
    CREATE (a)-[:RELDC_MAYBE_SAME {rule: 'authors', score: row[2]}]->(b)""",
)

Clusters = dict[str, frozenset[str]]  # by member


def ask(server: Bench, query: str, **parameters: object) -> list[list]:
    with server.connect() as database, database.driver.session(fetch_size=-1) as session:
        return session.run(query, parameters).values()


def read_clusters(server: Bench) -> tuple[Clusters, Clusters]:
    """The clusters, and their cores."""
    clusters, cores = {}, {}
    for _, _, members, _, numbers in ask(server, _CLUSTERS):
        clusters |= dict.fromkeys(members, frozenset(members))
        for core in set(numbers) - {-1}:
            own = frozenset(node for node, number in zip(members, numbers, strict=True) if number == core)
            cores |= dict.fromkeys(own, own)
    return clusters, cores


def papers_of(mentions: Mentions) -> list[list[tuple]]:
    papers = defaultdict(list)
    for row, paper in enumerate(mentions.paper):
        papers[paper].append((row, mentions.name[row], mentions.organization[row]))
    return list(papers.values())


def create_papers(server: Bench, papers: list[list[tuple]]) -> None:
    for first in range(0, len(papers), _BATCH):
        ask(server, _CREATE, papers=papers[first : first + _BATCH])


def floor(server: Bench, results: list[list[list]]) -> float:
    """The bare driver reads the same data, and writes the same clusters and doubts once."""
    with server.connect() as database, database.driver.session(fetch_size=-1) as session:
        start = time.perf_counter()
        for query in _READS:
            list(session.run(query))
        for query, rows, size in zip(_WRITES, results, (_BATCH // 5, _BATCH), strict=True):
            for first in range(0, len(rows), size):
                session.run(query, rows=rows[first : first + size]).consume()
        return time.perf_counter() - start


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def print_latencies(server: Bench, opening: float, calls: list[float]) -> None:
    with server.connect() as database, database.driver.session() as session:
        # The first thousands warm the server up.
        trips = [timed(lambda: session.run("RETURN 1").consume())[0] for _ in range(3000)][-500:]
    print(f"Matcher opens in {opening:.1f} s")
    for percent in (50, 95):
        call, trip = (np.percentile(own, percent) * 1000 for own in (calls, trips))
        print(
            f"  {percent}th percentile: {call:.0f} ms, {call / trip:.0f} times a round trip of {trip:.2f} ms"
        )


def match_before_writing(server: Bench, arriving: list[list[tuple]]) -> dict[int, str | None]:
    """The likely node for each arriving author. The paper and its other authors exist by then."""
    answers, calls = {}, []
    os.environ["RELDC_HOME"] = str(server.folder / "home")
    with server.connect() as database:
        query = database.driver.execute_query
        opening, matcher = timed(lambda: Matcher(database, parse_config(MENTIONS_CONFIG)))
        for authors in arriving:
            for key, name, organization in authors:
                others = [author for author in authors if author[0] != key]
                create = (
                    "CREATE (p:Paper) FOREACH (a IN $others | CREATE (:Author {name: a[1]})-[:WROTE]->(p))"
                )
                [[paper]] = query(f"{create} RETURN elementId(p)", others=others).records
                values, near = {"name": name, "organization": organization}, [Neighbour("WROTE", paper)]
                seconds, found = timed(lambda values=values, near=near: matcher.match(values, near))
                answers[key] = found[0].element_id if found and found[0].probability >= 0.5 else None
                calls.append(seconds)
                query(
                    "MATCH (p) WHERE elementId(p) = $p OPTIONAL MATCH (a)-->(p) DETACH DELETE a, p", p=paper
                )
    print_latencies(server, opening, calls)
    return answers


def agrees(node: str, these: Clusters, those: Clusters) -> bool:
    """Two runs agree on a node if most of its fellows in either cluster are in both."""
    a, b = (own.get(node, frozenset()) - {node} for own in (these, those))
    return a == b or 2 * len(a & b) > max(len(a), len(b))


def agreeing(nodes: list[str], these: Clusters, those: Clusters) -> str:
    return f"{np.mean([agrees(node, these, those) for node in nodes] or [1]):.1%} of {len(nodes):,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1_000_000)
    papers = papers_of(generate(parser.parse_args().size, 0))
    present, arriving = papers[: -len(papers) // 1000], papers[-len(papers) // 1000 :]
    with bench() as server:
        (config := server.folder / "reldc.toml").write_text(MENTIONS_CONFIG)
        create_papers(server, present)
        server.save()
        whole = server.reldc("dedupe", "--config", config)
        size = sum(path.stat().st_size for path in (server.folder / "home" / "snapshots").iterdir())
        print(
            f"First run: {whole.seconds:.0f} s, {whole.megabytes:,} MB, a cache of {size >> 20} MB",
            flush=True,
        )
        results, before = [ask(server, query) for query in (_CLUSTERS, _DOUBTS)], read_clusters(server)[0]
        answers = match_before_writing(server, arriving)
        create_papers(server, arriving)
        later = server.reldc("dedupe", "--config", config)
        assert later.result["incremental"]
        print(
            f"Later run: {later.seconds:.1f} s, {later.seconds / whole.seconds:.3f} of the first", flush=True
        )
        patched, model = read_clusters(server)[0], server.folder / "model.json"
        model.write_text(ask(server, "MATCH (model:ReldcDuplicateModel) RETURN model.json")[0][0])
        server.reldc("dedupe", "--config", config, "--full", "--model", model)
        clusters, cores = read_clusters(server)
        new = dict(
            ask(server, "MATCH (n:Author) WHERE n.id IN $keys RETURN elementId(n), n.id", keys=list(answers))
        )
        old = sorted((before.keys() | clusters.keys()) - new.keys())
        turned = [node for node in old if not agrees(node, before, clusters)]
        print(f"  it agrees with --full on {agreeing(list(new), patched, clusters)} new nodes,")
        print(f"  and on {agreeing(turned, patched, clusters)} old ones whose answer --full changes")
        sure = [node for node in new if cores.get(node, frozenset()) - new.keys()]
        right = np.mean([answers[new[node]] in clusters[node] for node in sure])
        print(
            f"Matcher agrees on {right:.1%} of the {len(sure):,} that --full puts in a core with old nodes",
            flush=True,
        )
        server.restore()
        least = floor(server, results)
        print(f"The first run took {whole.seconds / least:.1f} times the floor of {least:.0f} s")


if __name__ == "__main__":
    main()
