"""`resolve` on a real Neo4j: against the floor, and against WM.

python -m benchmarks.resolve_speed SET... [--parts floor each wm]

A SET is a labelled graph, or `realpub`, or `realpub:0.1` for a tenth of its size.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.realpub import write_realpub
from benchmarks.resolve_data import DATA
from benchmarks.resolve_floor import floor, read_results
from benchmarks.servers import Bench, Timed, bench

PARTS = ("floor", "each", "wm")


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


@contextmanager
def loaded(name: str) -> Iterator[tuple[Bench, Path]]:
    """A server with the set, and its configuration."""
    with bench() as server:
        folder, config = DATA / name, DATA / name / "reldc.toml"
        if name.startswith("realpub"):
            folder, config = server.folder / "data", DATA / "acl-mixed" / "reldc.toml"
            print(write_realpub(folder, float(name.partition(":")[2] or 1)), file=sys.stderr)
        server.reldc("import", folder / "graph")
        yield server, config


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["each", "wm"])
    given = parser.parse_args()
    print("| set | run | time | peak memory | ratio |\n|---|---|---|---|---|")
    for name in given.sets:
        with loaded(name) as (server, config):
            server.save()
            measure(server, name, config, given.parts)


if __name__ == "__main__":
    main()
