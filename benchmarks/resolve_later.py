"""`Matcher.resolve`, and a later `resolve`, when the newest 0.1% of a bibliography's papers arrive.

python -m benchmarks.resolve_later SET...

A SET is `acl-mixed`, or `realpub`, or `realpub:2.2` for that times its size, which is a million nodes.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.later_runs import ask, print_latencies, timed
from benchmarks.resolve_speed import loaded
from benchmarks.servers import Bench
from reldc_neo4j import Matcher, Neighbour, load_config

_ANSWERS = """MATCH (context)-[:RELDC_CHOICE]->(c)
RETURN context.id, c.position, head([(c)-[:RELDC_OPTION {chosen: true}]->(node) | node.id]), c.status,
       COUNT { (c)-[:RELDC_OPTION]->() }"""
_TAKE = """MATCH (paper:Paper) WHERE paper.authors IS NOT NULL
WITH paper ORDER BY paper.year DESC, paper.id DESC LIMIT $count
WITH paper, properties(paper) AS own, [(paper)-[:PUBLISHED_IN]->(venue) | elementId(venue)] AS venues
DETACH DELETE paper RETURN own, venues"""
_ADD = """UNWIND $rows AS row CREATE (paper:Paper) SET paper = row[0]
WITH paper, row UNWIND row[1] AS id
MATCH (venue) WHERE elementId(venue) = id CREATE (paper)-[:PUBLISHED_IN]->(venue)"""

Answers = dict[tuple[str, int], str | None]  # by paper and position


def read_answers(server: Bench) -> tuple[Answers, dict[tuple[str, int], int]]:
    """Also the number of options of each reference that is resolved."""
    rows = ask(server, _ANSWERS)
    return (
        {(paper, position): answer for paper, position, answer, *_ in rows},
        {(paper, position): size for paper, position, _, status, size in rows if status == "resolved"},
    )


def ask_before_writing(server: Bench, config: Path, papers: list[list]) -> Answers:
    answers, calls = {}, []
    with server.connect() as database:
        opening, matcher = timed(lambda: Matcher(database, load_config(config)))
        for values, venues in papers:
            near = [Neighbour("PUBLISHED_IN", venue) for venue in venues]
            seconds, texts = timed(lambda values=values, near=near: matcher.resolve(values, near))
            for text in texts:
                is_found = text.options and text.options[0].probability >= text.none_probability
                answers[values["id"], text.position] = text.options[0].values["id"] if is_found else None
            calls.append(seconds)
    print_latencies(server, opening, calls)
    return answers


def agreeing(references: list, these: Answers, those: Answers) -> str:
    return f"{np.mean([these[one] == those[one] for one in references] or [1]):.1%} of {len(references):,}"


def measure(server: Bench, config: Path) -> None:
    [[count]] = ask(server, "MATCH (paper:Paper) RETURN count(paper)")
    papers, flags = ask(server, _TAKE, count=count // 1000), ("--config", config, "--write", "final")
    first, before = server.reldc("resolve", *flags), read_answers(server)[0]
    asked = ask_before_writing(server, config, papers)
    ask(server, _ADD, rows=papers)
    later = server.reldc("resolve", *flags)
    assert later.result["incremental"]
    print(f"Later run: {later.seconds:.1f} s, {later.seconds / first.seconds:.3f} of the first", flush=True)
    kept, model = read_answers(server)[0], server.folder / "model.json"
    model.write_text(ask(server, "MATCH (model:ReldcModel) RETURN model.json")[0][0])
    server.reldc("resolve", *flags, "--full", "--model", model)
    full, sure = read_answers(server)
    turned = [one for one in before if before[one] != full[one]]
    print(f"  it agrees with --full on {agreeing(list(asked), kept, full)} new references,")
    print(f"  and on {agreeing(turned, kept, full)} old ones whose answer --full changes")
    resolved = [one for one in asked if one in sure]
    print(f"Matcher agrees on {agreeing(resolved, asked, full)} that --full resolves,")
    print(
        f"  and on {agreeing([one for one in resolved if sure[one] > 1], asked, full)} with several options"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="+")
    for name in parser.parse_args().sets:
        print(name)
        with loaded(name) as (server, config):
            measure(server, config)


if __name__ == "__main__":
    main()
