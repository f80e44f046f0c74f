"""Writes a database and a model of the present format into tests/formats/, for later releases to open.

python -m scripts.keep_format
"""

import json
import tempfile
from pathlib import Path

import reldc_neo4j as reldc
from reldc_neo4j.lookup.auto import learn, selection
from reldc_neo4j.store.runs import FORMAT
from reldc_neo4j.store.templates import all_labels, quote
from tests.support.bibliography import CONFIG, answers, bibliography, load_bibliography
from tests.support.example import CONFIG_FILE, load_example
from tests.support.server import empty, running_server

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "formats" / str(FORMAT)
_FIRMS = '\n[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }\n'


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
    (FOLDER / "reldc.toml").write_text(CONFIG_FILE.read_text() + _FIRMS)
    config = reldc.load_config(FOLDER / "reldc.toml")
    load_example(database)
    cypher(
        """MATCH (a {id: 'don'}), (b {id: 'joe'})
        CREATE (a)-[:ADVISES {since: date('2020-02-03')}]->(:Firm {id: 'f1', name: 'Acme Corp', tags: ['a']}),
               (b)<-[:PAYS]-(:Firm {id: 'f2', name: 'Acme Corporation', tags: 'b', staff: 7})"""
    )
    (FOLDER / "before.cypher").write_text(dump(database))
    reldc.resolve(database, config)
    reldc.decide_reference(database, config, "P6", "dave", position=1, by="ada")
    reldc.decide_same(database, config, ["f1", "f2"], by="ada")
    reldc.dedupe(database, config)
    reldc.apply(database, config)
    cypher("CREATE (:Paper {id: 'P7', authors: ['D. White'], later: true})")
    cypher("UNWIND [3, 4] AS n CREATE (:Firm {id: 'f' + n, name: 'Kestrel Labs', later: true})")
    reldc.resolve(database, config)
    reldc.dedupe(database, config)
    (FOLDER / "database.cypher").write_text(dump(database))


def keep_model(database: reldc.Database, cypher) -> None:
    load_bibliography(cypher, bibliography())
    # A narrow network keeps the file small.
    learn.HIDDEN = selection.HIDDEN = 2
    for name in ("auto", "hm2"):
        reldc.train(database, CONFIG, reldc.ResolveSettings(model=name)).save(FOLDER / f"{name}.json")
    reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / "auto.json"))
    rows = [
        [*reference, author, round(weight, 4)]
        for reference, (author, weight, _) in sorted(answers(cypher).items())
    ]
    (FOLDER / "auto-answers.json").write_text(
        json.dumps([row for row in rows if 0.6 < row[3] < 0.95][:20]) + "\n"
    )


def main() -> None:
    FOLDER.mkdir(parents=True)
    with (
        tempfile.TemporaryDirectory() as home,
        running_server(Path(home)) as server,
        reldc.connect(server.uri, server.username, server.password) as database,
    ):

        def cypher(text: str, **parameters: object) -> list[dict]:
            return [row.data() for row in database.driver.execute_query(text, parameters).records]

        for keep in (keep_database, keep_model):
            empty(database)
            keep(database, cypher)


if __name__ == "__main__":
    main()
