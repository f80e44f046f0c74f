"""`ignore` and `synonyms` in both jobs, and what an import remembers for an export."""

import subprocess
import sys
from pathlib import Path

import pytest

from reldc_neo4j import dedupe, explain_pair, import_files, parse_config, plan_apply, resolve

OWN_WORDS = """ignore = ['\\s*/[A-Z]{2}$']
synonyms = [["Kestrel Holdings", "Big Bird"]]
"""
NAMES = ["Kestrel Holdings", "Marlin Foods/DE", "Norvale Energy", "Quenby Timber", "Solden Optics"]


def test_references_go_by_the_users_words(database, cypher):
    cypher("UNWIND $names AS name CREATE (:Firm {id: name, name: name})", names=NAMES)
    cypher("UNWIND ['big bird/NY', 'Marlin Foods'] AS text CREATE (:Bill {id: text, payee: text})")
    rule = "context = 'Bill'\nproperty = 'payee'\ntarget = 'Firm'\nrelationship = 'TO'"
    rule += "\ndirection = 'to_target'\nmatch = { name = 'text' }"
    config = parse_config(f"[references.payee]\n{rule}\n{OWN_WORDS}")
    resolve(database, config)
    found = cypher("MATCH (c)-[o:RELDC_OPTION {chosen: true}]->(f) RETURN c.text, f.id, o.similarity")
    assert {tuple(row.values()) for row in found} == {
        ("big bird/NY", NAMES[0], 1),
        ("Marlin Foods", NAMES[1], 1),
    }
    assert not plan_apply(database, config).skipped


def test_duplicates_go_by_the_users_words(database, cypher):
    cypher("UNWIND $names AS name CREATE (:Firm {id: name, name: name})", names=[*NAMES, "Big Bird /NY"])
    rule = "[duplicates.firms]\nlabel = 'Firm'\nmatch = { name = 'text' }\n"
    assert dedupe(database, parse_config(rule)).rules[0].clusters == 0
    config = parse_config(rule + OWN_WORDS)
    assert dedupe(database, config).rules[0].clusters == 1
    [explained] = explain_pair(database, config, "Big Bird /NY", NAMES[0]).rules
    assert (explained.together, explained.properties[0].similarity) == (True, 1)


def test_an_export_keeps_the_columns_and_imports_as_it_was(reldc, tmp_path):
    (tmp_path / "members.csv").write_text(
        "zone,phone,age,name\nB,+43 316 555 01,40,Ann\nA,+43 316 555 02,50,Bo\n"
    )
    reldc("import", "members.csv")
    (tmp_path / "out").mkdir()
    reldc("export", "--label", "members", "--output", "out/members.csv")
    assert (tmp_path / "out" / "members.csv").read_text().startswith("id,zone,phone,age,name,entity,")
    again = reldc("import", "out/members.csv")
    assert (again.exit_code, "Created 0 nodes" in again.output) == (0, True)


def test_very_many_labels_and_types_import_once(database, cypher, tmp_path):
    numbers = range(150)
    (tmp_path / "n.csv").write_text("id:ID,:LABEL\n" + "".join(f"n{own},L`{own};Any\n" for own in numbers))
    (tmp_path / "r.csv").write_text(
        ":START_ID,:END_ID,:TYPE\n" + "".join(f"n{own},n0,T{own % 5}\n" for own in numbers)
    )
    assert import_files(database, tmp_path).relationships_created == 150
    again = import_files(database, tmp_path)
    assert (again.nodes_unchanged, again.relationships_unchanged) == (150, 150)
    [row] = cypher("MATCH (n {id: 'n7'})-[link]->() RETURN labels(n) AS labels, type(link) AS type")
    assert (set(row["labels"]), row["type"]) == ({"L`7", "Any"}, "T2")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "target", [[], ["--output", "/dev/full"], ["--output", "/dev/full", "--format", "xlsx"]]
)
def test_a_full_disk_gives_a_message(server, cypher, tmp_path, target):
    cypher("CREATE (:Firm {id: 'a'})")
    login = {"NEO4J_URI": server.uri, "NEO4J_USERNAME": server.username, "NEO4J_PASSWORD": server.password}
    command = [Path(sys.executable).with_name("reldc"), "export", "--label", "Firm", *target]
    with Path("/dev/full").open("w") as full:
        result = subprocess.run(
            command, stdout=full, stderr=subprocess.PIPE, text=True, env=login, cwd=tmp_path
        )
    assert result.returncode == 1
    assert result.stderr.rstrip().endswith("No space left on device.")
    assert "Traceback" not in result.stderr
