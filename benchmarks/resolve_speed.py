"""`resolve` on a real Neo4j: against the floor, against WM, and after new papers arrive.

python -m benchmarks.resolve_speed SET... [--parts floor each wm incremental]

A SET is a labelled graph, or `realpub`, or `realpub:0.1` for a tenth of its size.
"""

import argparse
import re
from collections import Counter
from pathlib import Path

from benchmarks.realpub import write_realpub
from benchmarks.resolve_data import DATA
from benchmarks.resolve_floor import floor, read_results
from benchmarks.servers import Bench, Timed, bench

PARTS = ("floor", "each", "wm", "incremental")
_ANSWERS = """MATCH (context)-[:RELDC_CHOICE]->(c)
RETURN context.id + '/' + c.position AS reference, c.status AS status,
       head([(c)-[:RELDC_OPTION {chosen: true}]->(node) | node.id]) AS answer"""


def report(name: str, what: str, timed: Timed, base: tuple[str, float] | None = None) -> None:
    ratio = f"{timed.seconds / base[1]:.2f} × {base[0]}" if base else ""
    print(f"| {name} | {what} | {timed.seconds:.1f} s | {timed.megabytes:,} MB | {ratio} |", flush=True)


def measure(server: Bench, name: str, config: Path, parts: list[str]) -> None:
    def run(*flags: str) -> Timed:
        server.restore()
        return server.reldc("resolve", "--config", config, *flags)

    if "floor" in parts:
        final = run("--write", "final")
        with server.connect() as database:
            results = read_results(database)
        server.restore()
        with server.connect() as database:
            reading, writing = floor(database, results)
        report(
            name,
            "`--write final`",
            final,
            (f"the floor ({reading:.1f} s to read, {writing:.1f} s to write)", reading + writing),
        )
        stages = Counter()
        for stage, seconds in final.result["seconds"].items():
            stages[re.sub(r", iteration \d+", "", stage)] += seconds
        shares = "; ".join(
            f"{stage.lower()} {seconds / (reading + writing):.2f}"
            for stage, seconds in stages.items()
            if seconds > 0.2
        )
        print(f"| {name} | its stages, in floors | | | {shares} |")
    if "wm" in parts:
        by_wm = run("--model", "wm", "--max-length", "5")
        report(name, f"`--model wm`, {by_wm.result['iterations']} iterations", by_wm)
    if "each" in parts:
        each = run()
        if "floor" in parts or "wm" not in parts:
            report(name, "default", each, ("`--write final`", final.seconds) if "floor" in parts else None)
        if "wm" in parts:
            report(name, "default", each, ("WM", by_wm.seconds))
    if "incremental" in parts:
        incremental(server, name, config)


def incremental(server: Bench, name: str, config: Path) -> None:
    """The newest 1% of the papers are deleted for the first run, and then created again."""
    server.restore()
    with server.connect() as database:

        def query(text: str, **parameters: object) -> list:
            return database.driver.execute_query(text, parameters).records

        def answers() -> dict:
            return {reference: tuple(rest) for reference, *rest in query(_ANSWERS)}

        count = query("MATCH (paper:Paper) RETURN count(paper)")[0][0] // 100
        newest = query(
            """MATCH (paper:Paper) WITH paper ORDER BY paper.year DESC, paper.id DESC LIMIT $count
            WITH paper, properties(paper) AS own,
                 [(paper)-[:PUBLISHED_IN]->(venue) | elementId(venue)] AS venues
            DETACH DELETE paper RETURN own, venues""",
            count=count,
        )
        first = server.reldc("resolve", "--config", config)
        query(
            """UNWIND $rows AS row CREATE (paper:Paper) SET paper = row.own
            WITH paper, row UNWIND row.venues AS id
            MATCH (venue) WHERE elementId(venue) = id CREATE (paper)-[:PUBLISHED_IN]->(venue)""",
            rows=[row.data() for row in newest],
        )
        later = server.reldc("resolve", "--config", config)
        report(
            name,
            f"after {count} new papers",
            later,
            (f"the first run ({first.seconds:.1f} s)", first.seconds),
        )
        kept, model = answers(), server.folder / "model.json"
        model.write_text(query("MATCH (model:ReldcModel) RETURN model.json")[0][0])
        for what, flags in (("with the same model", ("--model", model)), ("which trains anew", ())):
            server.reldc("resolve", "--config", config, "--full", "--write", "final", *flags)
            pairs = [(kept[reference], answer) for reference, answer in answers().items()]
            same = sum(one[1] == other[1] for one, other in pairs) / len(pairs)
            same_status = sum(one[0] == other[0] for one, other in pairs) / len(pairs)
            turned = sum(one[1] != other[1] and "resolved" in (one[0], other[0]) for one, other in pairs)
            print(
                f"| {name} | against `--full`, {what} | | | {same:.2%} of answers and {same_status:.2%} of"
                f" statuses agree; {turned} resolved answers differ |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["each", "wm"])
    given = parser.parse_args()
    print("| set | run | time | peak memory | ratio |\n|---|---|---|---|---|")
    for name in given.sets:
        with bench() as server:
            folder, config = DATA / name, DATA / name / "reldc.toml"
            if name.startswith("realpub"):
                folder, config = server.folder / "data", DATA / "acl-mixed" / "reldc.toml"
                print(f"| {name} | {write_realpub(folder, float(name.partition(':')[2] or 1))} | | | |")
            server.reldc("import", folder / "graph")
            server.save()
            measure(server, name, config, given.parts)


if __name__ == "__main__":
    main()
