"""Times every command, `Matcher`, the data frames and the review page on two shapes of generated graph.

Each time is divided by a floor from the same run: a process that starts, connects, and reads or writes the
same nodes with the bare driver. For a workbook it also writes them with XlsxWriter.

python -m benchmarks.every_command [--nodes 3000 30000 300000] [--shapes members catalogue] [--json]
"""

import argparse
import csv
import random
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xlsxwriter

import reldc_neo4j as reldc
from benchmarks.dedupe_processes import print_rows
from benchmarks.later_runs import timed
from benchmarks.servers import Bench, bench
from tests.support.review_client import admitted

_DUPLICATES = 0.1
_QUESTIONS = 50
_PAGE = 10_000
Rows = list[dict[str, object]]


def _word(rng: random.Random, syllables: int) -> str:
    return "".join(rng.choice("bdfgklmnprstvz") + rng.choice("aeiou") for _ in range(syllables)).title()


def _with_duplicates(rng: random.Random, rows: Rows, key: str, optional: str) -> Rows:
    copies = []
    for row in rng.sample(rows, int(len(rows) * _DUPLICATES)):
        name = str(row["name"])
        slip = rng.randrange(1, len(name))
        copies.append(
            row | {"name": rng.choice([name.upper(), name[:slip] + name[slip + 1 :]]), optional: ""}
        )
    return [row | {key: f"{key[0]}{number}"} for number, row in enumerate(rows + copies)]


def members(rng: random.Random, nodes: int) -> dict[str, Rows]:
    """People with many values and few links. Each payment names the member who took it."""
    given = [_word(rng, 2) for _ in range(300)]
    people = []
    for _ in range(int(nodes * 0.55)):
        name = f"{rng.choice(given)} {_word(rng, 3)}"
        born = f"{rng.randint(1940, 2005)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
        email = f"{name.replace(' ', '.').lower()}@post.example"
        people.append(
            {"member_id": "", "name": name, "email": email, "born": born, "visits": rng.randrange(90)}
        )
    people = _with_duplicates(rng, people, "member_id", "email")
    payments = [
        {
            "payment_id": f"p{number}",
            "member_id": rng.choice(people)["member_id"],
            "text": rng.choice(people[:500])["name"],
        }
        for number in range(nodes - len(people))
    ]
    return {"members": people, "payments": payments}


def catalogue(rng: random.Random, nodes: int) -> dict[str, Rows]:
    """Products with long names, around a few makers that are hubs. Each ticket names a product."""
    makers = [{"maker_id": f"m{number}", "name": f"{_word(rng, 3)} Works"} for number in range(30)]
    words = [_word(rng, 3).lower() for _ in range(2000)]
    products = [
        {
            "product_id": "",
            "name": f"{_word(rng, 3)} {' '.join(rng.sample(words, 3))} {rng.randrange(10, 999)}",
            "ean": str(rng.randrange(10**12, 10**13)),
            "maker_id": makers[int(rng.paretovariate(1)) % len(makers)]["maker_id"],
        }
        for _ in range(int(nodes * 0.7))
    ]
    products = _with_duplicates(rng, products, "product_id", "ean")
    tickets = [
        {"ticket_id": f"t{number}", "text": str(rng.choice(products)["name"]).lower()}
        for number in range(nodes - len(products) - len(makers))
    ]
    return {"products": products, "tickets": tickets, "makers": makers}


SHAPES = {
    "members": (members, '{ name = "person", email = "email", born = "date" }', "person"),
    "catalogue": (catalogue, '{ name = "text", ean = "code" }', "text"),
}
_RULES = """
[duplicates.records]
label = "{label}"
match = {match}

[references.texts]
context = "{context}"
property = "text"
target = "{label}"
match = {{ name = "{kind}" }}
relationship = "NAMES"
direction = "to_target"
"""


def _write_tables(folder: Path, tables: dict[str, Rows]) -> None:
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


def _floors(server: Bench, tables: dict[str, Rows]) -> dict[str, float]:
    rows = [row for own in tables.values() for row in own]
    first = next(iter(tables.values()))

    def write_workbook() -> None:
        with xlsxwriter.Workbook(server.folder / "floor.xlsx", {"constant_memory": True}) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(first):
                sheet.write_row(number, 0, list(row.values()))

    with server.connect() as database, database.driver.session() as session:

        def write() -> None:
            for start in range(0, len(rows), _PAGE):
                session.run(
                    "UNWIND $rows AS row CREATE (n:Floor) SET n = row", rows=rows[start : start + _PAGE]
                ).consume()

        start = timed(lambda: subprocess.run([sys.executable, "-c", "import neo4j"], check=True))[0]
        written = timed(write)[0]
        read = timed(lambda: session.run("MATCH (n:Floor) RETURN collect(properties(n))").single())[0]
        query = timed(lambda: [session.run("RETURN 1").single() for _ in range(_QUESTIONS)])[0] / _QUESTIONS
        session.run("MATCH (n:Floor) CALL (n) { DELETE n } IN TRANSACTIONS").consume()
    return {
        "start": start,
        "read": start + read,
        "write": start + written,
        "workbook": start + read + timed(write_workbook)[0],
        "read in process": read,
        "query": query,
    }


def _in_process(
    server: Bench, config: reldc.Config, label: str, asked: Rows
) -> Iterator[tuple[str, float, str]]:
    with server.connect() as database:
        for frame in (reldc.cluster_frame, reldc.choice_frame, reldc.crosswalk_frame, reldc.golden_frame):
            yield frame.__name__, timed(partial(frame, database, config))[0], "read in process"
        yield (
            "entity_frame",
            timed(partial(reldc.entity_frame, database, config, label))[0],
            "read in process",
        )
        matcher = reldc.Matcher(database, config)
        values = [{name: row[name] for name in config.duplicates["records"].match} for row in asked]
        yield "Matcher, first match", timed(partial(matcher.match, values[0]))[0], "read in process"
        yield "Matcher, each match", timed(lambda: list(map(matcher.match, values)))[0] / len(values), "query"


def _review(server: Bench, config: Path, text: str) -> Iterator[tuple[str, float, str]]:
    command = [Path(sys.executable).with_name("reldc"), "review", "--no-browser", "--config", config]
    with subprocess.Popen(command, env=server.environment(), stdout=subprocess.PIPE, text=True) as process:
        try:
            address = next(
                word for line in process.stdout for word in line.split() if word.startswith("http")
            )
            client = admitted(address)
            for name, path in (("overview", "/"), ("queue", "/queue"), ("search", f"/search?q={text}")):
                yield (
                    f"review: {name}",
                    timed(lambda path=path: client.get(path).raise_for_status())[0],
                    "read in process",
                )
        finally:
            process.terminate()


def measure(shape: str, nodes: int) -> Iterator[dict[str, object]]:
    generate, match, kind = SHAPES[shape]
    tables = generate(random.Random(0), nodes)
    label, context, *_ = tables
    keys = [str(next(iter(row.values()))) for row in tables[label]]
    with bench() as server:
        files, config, output = (server.folder / name for name in ("files", "reldc.toml", "output"))
        _write_tables(files, tables)
        config.write_text(_RULES.format(label=label, context=context, match=match, kind=kind))
        floors = _floors(server, tables)

        def run(name: str, floor: str, *arguments: object) -> tuple[str, float, str]:
            words = [*name.partition(",")[0].split(), *arguments]
            if words[0] not in ("import", "init", "status"):
                words += ["--config", config]
            return name, server.reldc(*words).seconds, floor

        def steps() -> Iterator[tuple[str, float, str]]:
            yield run("import", "write", files)
            yield run("init", "read", "--output", output.with_suffix(".toml"))
            yield run("dedupe", "write")
            yield run("dedupe, again", "read")
            yield run("resolve", "write")
            yield run("status", "start")
            yield run("explain", "start", *keys[:2])
            yield run("decide next", "read")
            yield run("decide different", "start", *keys[:2])
            yield run("report", "read", "--output", output.with_suffix(".html"))
            yield run("export, a table", "read", "--label", label, "--output", output)
            yield run(
                "export, a workbook", "workbook", "--label", label, "--output", output.with_suffix(".xlsx")
            )
            for what in ("references", "entities", "crosswalk"):
                yield run(f"export --what {what}", "read", "--output", output)
            yield from _in_process(server, reldc.load_config(config), label, tables[label][:_QUESTIONS])
            yield from _review(server, config, str(tables[label][0]["name"]).split()[-2])
            yield run("apply --entities", "write", "--yes")
            yield run("apply --entities, again", "read", "--yes")
            yield run("undo, of entities and links", "write", "--yes")
            yield run("apply", "write", "--yes")
            yield run("import --sync, unchanged", "read", files, "--yes")
            yield run("erase", "start", keys[-1], "--yes")
            yield run("undo", "write", "--yes")
            yield run("clean", "write", "--yes")

        for name, seconds, floor in steps():
            ratio = round(seconds / floors[floor], 1)
            row = {
                "shape": shape,
                "nodes": nodes,
                "step": name,
                "seconds": round(seconds, 3),
                "floor": floor,
                "ratio": ratio,
            }
            print(*row.values(), sep=", ", file=sys.stderr, flush=True)
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[3_000, 30_000, 300_000])
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    print_rows(
        [row for shape in options.shapes for nodes in options.nodes for row in measure(shape, nodes)],
        options.json,
    )


if __name__ == "__main__":
    main()
