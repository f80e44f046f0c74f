"""Runs each tool in a process of its own, so that its peak memory is its own."""

import json
import resource
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from reldc_neo4j.cli.output import print_json, print_table

Scorer = Callable[[], dict[str, float]]
"""Scores a finished run, after the clock has stopped."""


def import_tool(tool: str) -> None:
    """Before the clock starts, so that neither tool's time holds its imports."""
    import_module("benchmarks.dedupe_quality" if tool == "reldc" else "benchmarks.dedupe_splink_setups")


def peak_mib() -> int:
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // unit


def run_apart(module: str, *arguments: object) -> dict[str, object]:
    """The JSON document on the last line of a benchmark's output."""
    command = [sys.executable, "-m", f"benchmarks.{module}", *map(str, arguments)]
    root = Path(__file__).resolve().parents[1]
    output = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json.loads(output.splitlines()[-1])


def print_rows(rows: list[dict[str, object]], as_json: bool) -> None:
    if as_json:
        print_json(rows)
    else:
        print_table(list(rows[-1]), [[row.get(column) for column in rows[-1]] for row in rows])
