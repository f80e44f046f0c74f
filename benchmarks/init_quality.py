"""Scores the configuration that `init` writes for each labelled set against the set's own.

Each set is also tried with twelve irrelevant columns, and with meaningless names for the compared columns.
`init` runs on a server of its own, and the scoring without one.

python -m benchmarks.init_quality [--sets SET ...] [--forms FORM ...] [--json]
"""

import argparse
import csv
import random
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import dedupe_data, resolve_data
from benchmarks.dedupe_processes import print_rows
from benchmarks.dedupe_quality import run_auto
from reldc_neo4j.config import Config, load_config
from reldc_neo4j.connection import connect
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.files.graph_files import read_graph
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.workflows.import_files.run import import_files
from reldc_neo4j.workflows.init import init
from tests.support.server import empty, running_server

SETS = [*resolve_data.SETS, *dedupe_data.DOMAINS]
FORMS = ("as it is", "irrelevant columns", "meaningless names")
MARGIN = 0.03
_IRRELEVANT = {
    **{f"sales_q{quarter}": lambda rng: round(rng.lognormvariate(6, 1), 2) for quarter in range(1, 5)},
    **{f"units_{year}": lambda rng: rng.randrange(500) for year in range(2021, 2025)},
    "rating": lambda rng: rng.randint(1, 5),
    "segment": lambda rng: rng.choice(["gold", "silver", "bronze", "trial"]),
    "last_contact": lambda rng: f"202{rng.randrange(5)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
    "voucher": lambda rng: f"V-{rng.randrange(16**6):06X}",
}


def compared_columns(config: Config) -> dict[str, list[str]]:
    """By label."""
    columns = {label: list(rule.match) for rule in config.duplicates.values() for label in rule.all_labels}
    for rule in config.references.values():
        columns |= {rule.context: [rule.property], rule.target: list(rule.match)}
    return columns


def write_form(name: str, form: str, folder: Path) -> dict[str, str]:
    """Writes the set's files in that form. Returns the true name of each column that was renamed."""
    shutil.copytree(resolve_data.DATA / name / "graph", folder, copy_function=shutil.copyfile)
    compared = compared_columns(load_config(resolve_data.DATA / name / "reldc.toml"))
    originals = sorted({column for columns in compared.values() for column in columns})
    renamed = {column: f"f{number}" for number, column in enumerate(originals)}
    rng = random.Random(0)
    for label, columns in compared.items() if form != "as it is" else ():
        with (folder / f"{label}.csv").open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        if form == "irrelevant columns":
            types = {int: ":int", float: ":float", str: ""}
            header += [column + types[type(draw(rng))] for column, draw in _IRRELEVANT.items()]
            rows = [[*row, *(draw(rng) for draw in _IRRELEVANT.values())] for row in rows]
        else:
            parts = [cell.partition(":") for cell in header]
            header = [(renamed[own] if own in columns else own) + colon + kind for own, colon, kind in parts]
        with (folder / f"{label}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *rows])
    return {new: old for old, new in renamed.items()}


def accuracy(name: str, folder: Path, config: Config) -> float:
    case = resolve_data.make_case(read_graph([folder]), config)
    if not len(case.references.choices):
        return 0.0
    decisions = resolve_data.run(case, ResolveSettings())
    return resolve_data.score(case, resolve_data.read_truth(name), decisions).accuracy


def pairwise_f1(name: str, folder: Path, config: Config) -> float:
    """A scored node that falls under no rule is a cluster of its own."""
    graph = replace(dedupe_data.load_set(name, folder), config=config)
    problem, labels = graph.problem(), {}
    for rule, found in run_auto(name, problem).items() if config.duplicates else ():
        ids = (problem.graph.element_ids[node] for node in problem.rule(rule).nodes.tolist())
        labels |= {node: f"{rule} {label}" for node, label in zip(ids, found.labels.tolist(), strict=True)}
    return cluster_metrics([labels.get(node, node) for node in graph.truth], list(graph.truth.values())).f1


class Scores:
    """Of one set. Rules that have been scored in another form are not run again."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._known: dict[str, float] = {}

    def of(self, config: Config, folder: Path, true_names: dict[str, str]) -> float:
        if self._name in resolve_data.SETS:
            measure = accuracy
            rules = [rule.model_dump(exclude={"direction"}) for rule in config.references.values()]
            types = {path.stem for path in folder.iterdir()}
            rules = [rule | {"relationship": rule["relationship"] in types} for rule in rules]
        else:
            measure = pairwise_f1
            rules = [rule.judging_terms() for rule in config.duplicates.values()]
        essence = repr(sorted(map(repr, rules)))
        for new, old in true_names.items():
            essence = essence.replace(repr(new), repr(old))
        if essence not in self._known:
            self._known[essence] = measure(self._name, folder, config)
        return self._known[essence]


def compare(name: str, forms: list[str], database) -> dict[str, object]:
    scores, own = Scores(name), resolve_data.DATA / name
    row = {"set": name, "written": scores.of(load_config(own / "reldc.toml"), own / "graph", {})}
    unwanted = set()
    for form in forms:
        with TemporaryDirectory() as work:
            true_names = write_form(name, form, folder := Path(work) / "graph")
            empty(database)
            import_files(database, [folder])
            config = init(database).config
            row[form] = scores.of(config, folder, true_names)
        if name in resolve_data.SETS and name != "sec-suppliers":
            unwanted.update(config.duplicates)
    return row | {"unwanted rules": ", ".join(sorted(unwanted))}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    with (
        TemporaryDirectory() as home,
        running_server(Path(home)) as server,
        connect(server.uri, server.username, server.password, "neo4j") as database,
    ):
        rows = []
        for name in arguments.sets:
            rows.append(compare(name, arguments.forms, database))
            print(rows[-1], file=sys.stderr, flush=True)
    print_rows(rows, arguments.json)
    misses = (row[form] < row["written"] - MARGIN for row in rows for form in arguments.forms)
    return int(any(misses) or any(row["unwanted rules"] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
