"""Both default models under `--memory` on Neo4j: peak memory, time and quality.

python -m benchmarks.in_parts [resolve] [dedupe] [--memory 4g] [--scale 10] [--mentions 5000000] [--whole]

Each job runs under the budget at a tenth of its size and at its full size. `--whole` adds a run at the full
size without a budget, and leaves the tenth out: use it at a size where both fit.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.dedupe_mentions import generate
from benchmarks.later_runs import MENTIONS_CONFIG, ask, create_papers, papers_of
from benchmarks.realpub import write_realpub
from benchmarks.resolve_data import DATA
from benchmarks.servers import Bench, bench
from reldc_neo4j.evaluation.metrics import cluster_metrics

_ANSWERS = """MATCH (paper)-[:RELDC_CHOICE]->(choice)-[:RELDC_OPTION {chosen: true}]->(author)
RETURN paper.id + ',' + choice.position + ',' + author.id"""
_MEMBERS = "MATCH (node)-[:RELDC_MEMBER_OF]->(cluster) RETURN cluster.uid, collect(node.id)"

Loaded = tuple[Path, Callable[[], float]]  # the configuration, and what scores the stored result


def load_references(server: Bench, scale: float) -> Loaded:
    folder = server.folder / "data"
    write_realpub(folder, scale)
    server.reldc("import", folder / "graph")

    def accuracy() -> float:
        truth = set((folder / "truth.csv").read_text().splitlines()[1:])
        return sum(answer in truth for [answer] in ask(server, _ANSWERS)) / len(truth)

    return DATA / "acl-mixed" / "reldc.toml", accuracy


def load_mentions(server: Bench, size: float) -> Loaded:
    mentions, config = generate(int(size)), server.folder / "reldc.toml"
    create_papers(server, papers_of(mentions))
    config.write_text(MENTIONS_CONFIG)

    def f1() -> float:
        labels = np.arange(len(mentions.person))
        for _, members in ask(server, _MEMBERS):
            labels[members] = members[0]
        return cluster_metrics(labels, np.array(mentions.person)).f1

    return config, f1


def measure(command: str, size: float, budgets: list[str | None]) -> list[float]:
    """Returns the seconds of each run."""
    seconds = []
    with bench() as server:
        config, quality = (load_references if command == "resolve" else load_mentions)(server, size)
        server.save()
        for number, memory in enumerate(budgets):
            if number:
                server.restore()
            flags = ["--write", "final"] * (command == "resolve") + ["--memory", memory] * bool(memory)
            timed = server.reldc(command, "--config", config, *flags)
            figures = f"{timed.seconds:.0f} s | {timed.megabytes:,} MB | {quality():.4f}"
            print(f"| {command} | {size:,.10g} | {memory or 'none'} | {figures} |", flush=True)
            seconds.append(timed.seconds)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commands", nargs="*", help="resolve, dedupe or both (the default)")
    parser.add_argument("--memory", default="4g")
    parser.add_argument("--scale", type=float, default=10, help="of realpub")
    parser.add_argument("--mentions", type=int, default=5_000_000)
    parser.add_argument("--whole", action="store_true")
    given = parser.parse_args()
    sizes = {"resolve": given.scale, "dedupe": given.mentions}
    if unknown := set(given.commands) - sizes.keys():
        parser.error(f"{min(unknown)} is neither resolve nor dedupe")
    print("| command | size | budget | time | peak memory | accuracy or F1 |\n|---|---|---|---|---|---|")
    for command in given.commands or sizes:
        size = sizes[command]
        if given.whole:
            base, seconds = measure(command, size, [None, given.memory])
        else:
            [base], [seconds] = (measure(command, own, [given.memory]) for own in (size / 10, size))
        print(f"| {command} | the second against the first | | {seconds / base:.1f} times | | |", flush=True)


if __name__ == "__main__":
    main()
