"""Records a release in tests/formats/: its interface, its outputs, and databases and models that it wrote.

Run it at the released commit. The folder is named after the stored format and that commit, so each release
has its own. A file that exists is never replaced.

python -m scripts.keep_format
"""

import contextlib
import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from click.testing import CliRunner

import reldc_neo4j as reldc
from reldc_neo4j.cli.main import main as command_line
from reldc_neo4j.references.auto import cross_validation, learn
from reldc_neo4j.store.runs import FORMAT
from reldc_neo4j.store.templates import CYPHER_FOLDER, all_labels, quote
from tests.released.interface import describe_interface
from tests.released.outputs import json_outputs
from tests.support import units
from tests.support.bibliography import CONFIG, answers, bibliography, load_bibliography
from tests.support.example import CONFIG_FILE, load_example
from tests.support.server import empty, running_server

CHECKOUT = Path(__file__).resolve().parents[1]
COMMIT = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], cwd=CHECKOUT, text=True).strip()
FOLDER = CHECKOUT / "tests" / "formats" / f"{FORMAT}-{COMMIT}"
_FIRMS = '\n[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }\n'


def keep(name: str, text: str) -> None:
    if not (FOLDER / name).exists():
        (FOLDER / name).write_text(text, encoding="utf-8")


def literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if hasattr(value, "iso_format"):
        return f"{type(value).__name__.lower()}('{value.iso_format()}')"
    return json.dumps(value)


def dump(database: reldc.Database) -> str:
    def properties(entity) -> str:
        pairs = [f"{quote(name)}: {literal(value)}" for name, value in sorted(entity.items())]
        return f" {{{', '.join(pairs)}}}" if pairs else ""

    nodes = [row[0] for row in database.driver.execute_query("MATCH (node) RETURN node").records]
    names = {node.element_id: f"n{number}" for number, node in enumerate(nodes)}
    parts = [
        f"({names[node.element_id]}{all_labels(sorted(node.labels)).text}{properties(node)})"
        for node in nodes
    ]
    for [link] in database.driver.execute_query("MATCH ()-[link]->() RETURN link").records:
        start, end = (names[node.element_id] for node in link.nodes)
        parts.append(f"({start})-[:{quote(link.type)}{properties(link)}]->({end})")
    return "CREATE\n" + ",\n".join(parts) + "\n"


def keep_database(database: reldc.Database, cypher) -> None:
    """Applied links, an applied merge, verdicts, and then open choices and a cluster."""
    keep("reldc.toml", CONFIG_FILE.read_text() + _FIRMS)
    config = reldc.load_config(FOLDER / "reldc.toml")
    load_example(database)
    cypher(
        """MATCH (a {id: 'don'}), (b {id: 'joe'})
        CREATE (a)-[:ADVISES {since: date('2020-02-03')}]->(:Firm {id: 'f1', name: 'Acme Corp', tags: ['a']}),
               (b)<-[:PAYS]-(:Firm {id: 'f2', name: 'Acme Corporation', tags: 'b', staff: 7})"""
    )
    keep("before.cypher", dump(database))
    reldc.resolve(database, config)
    reldc.decide_reference(database, config, "P6", "dave", position=1, by="ada")
    reldc.decide_same(database, config, ["f1", "f2"], by="ada")
    reldc.dedupe(database, config)
    reldc.apply(database, config)
    cypher("CREATE (:Paper {id: 'P7', authors: ['D. White'], later: true})")
    cypher("UNWIND [3, 4] AS n CREATE (:Firm {id: 'f' + n, name: 'Kestrel Labs', later: true})")
    reldc.resolve(database, config)
    reldc.dedupe(database, config)
    keep("database.cypher", dump(database))


def keep_doubts(database: reldc.Database, cypher) -> None:
    """What the first database lacks: doubts, the other verdicts, a created node and a set-aside link."""
    config = reldc.load_config(FOLDER / "reldc.toml")
    load_example(database)
    cypher(
        """MATCH (don {id: 'don'})
        CREATE (:Paper {id: 'P7', authors: ['D. White', 'Zora Quill']})
        FOREACH (n IN [1, 2] | CREATE (don)-[:ADVISES]->(:Firm {id: 'f' + n, name: 'Acme Corp'}))"""
    )
    cypher(
        "UNWIND range(0, size($names) - 1) AS n CREATE (:Firm {id: 'g' + n, name: $names[n]})",
        names=[
            "Kestrel Labs",
            "Kestrel Labs",
            "Osprey Mills",
            "Osprey Mils",
            "Heron Steel",
            "Heron Steel Co",
        ],
    )
    keep("doubts-before.cypher", dump(database))
    reldc.resolve(database, config)
    reldc.decide_reference(database, config, "P2", None, position=1, by="ada")
    withdrawn = reldc.decide_reference(database, config, "P6", "don", position=1, by="ada").recorded
    reldc.withdraw(database, config, [row.uid for row in withdrawn], by="bob")
    reldc.dedupe(database, config)
    reldc.decide_different(database, config, ["g0", "g1"], by="ada")
    reldc.apply(database, config, settings=reldc.ApplySettings(create_unmatched=True))
    keep("doubts.cypher", dump(database))


def keep_models(database: reldc.Database, cypher) -> None:
    """A model of each kind, and some of the answers that it gives."""
    load_bibliography(cypher, bibliography())
    # A narrow network keeps the file small.
    learn.HIDDEN = cross_validation.HIDDEN = 2
    for name in ("auto", "ptm", "hm1", "hm2"):
        keep(
            f"{name}.json", reldc.train(database, CONFIG, reldc.ResolveSettings(model=name)).model_dump_json()
        )
        reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / f"{name}.json"))
        rows = [
            [*reference, author, round(weight, 4)]
            for reference, (author, weight, _) in sorted(answers(cypher).items())
        ]
        telling = [row for row in rows if row[2] and 0.5 < row[3] < 1] + [row for row in rows if row[3] == 1]
        keep(f"{name}-answers.json", json.dumps(telling[:20]) + "\n")


def keep_duplicate_model(database: reldc.Database, cypher) -> None:
    """A model from `train --truth`, with the graph and the entities that it learned from."""
    units.load_units(cypher)
    keep("units.toml", units.RULE)
    keep("units.cypher", dump(database))
    keep("units-truth.csv", Path("truth.csv").read_text())
    reldc.train(database, units.CONFIG, truth="truth.csv").save("model.json")
    keep("duplicates.json", Path("model.json").read_text())


def keep_detached(database: reldc.Database, cypher) -> None:
    """An audit, merged cores, and a journal that `clean --keep-undo` has put on stand-ins."""
    units.load_units(cypher)
    cypher(
        """MATCH (firm:Firm) WITH firm ORDER BY firm.id LIMIT 12
        MERGE (town:Town {name: firm.town}) CREATE (firm)-[:IN]->(town)
        CREATE (firm)-[:PAID {sum: size(firm.id)}]->(:Invoice {id: 'i' + firm.id})"""
    )
    keep("detached-before.cypher", dump(database))
    reldc.dedupe(database, units.CONFIG)
    [question, *_] = reldc.decide_next(database, units.CONFIG, sample=True, count=5, seed=0)
    reldc.decide_same(database, units.CONFIG, [question.a.key, question.b.key], by="ada")
    reldc.apply(database, units.CONFIG)
    reldc.clean(database, units.CONFIG, keep_undo=True)
    keep("detached.cypher", dump(database))


def keep_outputs(server, cypher) -> None:
    connection = {f"NEO4J_{name.upper()}": getattr(server, name) for name in ("uri", "username", "password")}

    def run(*words: str) -> str:
        return CliRunner().invoke(command_line, words, env=connection, catch_exceptions=False).stdout

    keep("outputs.json", by_line(json_outputs(run, cypher)))


def by_line(table: dict) -> str:
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def main() -> None:
    if subprocess.run(["git", "diff", "--quiet", "HEAD", "reldc_neo4j", "cypher"], cwd=CHECKOUT).returncode:
        raise SystemExit(f"The package differs from commit {COMMIT}, so this would record something else.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    keep("interface.json", by_line(describe_interface()))
    if not (FOLDER / "recipes").exists():
        shutil.copytree(CYPHER_FOLDER / "recipes", FOLDER / "recipes")
    with (
        tempfile.TemporaryDirectory() as home,
        tempfile.TemporaryDirectory() as work,
        contextlib.chdir(work),
        running_server(Path(home)) as server,
        reldc.connect(server.uri, server.username, server.password, "neo4j") as database,
    ):

        def cypher(text: str, **parameters: object) -> list[dict]:
            return [row.data() for row in database.driver.execute_query(text, parameters).records]

        keep_outputs(server, cypher)
        for record in (keep_database, keep_doubts, keep_models, keep_duplicate_model, keep_detached):
            empty(database)
            record(database, cypher)


if __name__ == "__main__":
    main()
