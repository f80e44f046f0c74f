"""Texts against a register, with no relationship to go by."""

import pytest

from reldc_neo4j import apply, dedupe, explain_choices, parse_config, resolve
from tests.support.registers import Register

RULE = """
[references.payee]
context = "Line"
property = "payee"
target = "Firm"
match = { name = "organization" }
relationship = "PAID"
"""
CONFIG = parse_config(RULE)
NAMES = [" ".join(row["name"].split()[:2]) for row in Register(3).firms(80)]


@pytest.fixture
def link(database, cypher):
    def run(names, texts):
        for label, name, values in (("Firm", "name", names), ("Line", "payee", texts)):
            rows = [{"id": f"{label}{number}", name: value} for number, value in enumerate(values)]
            cypher(f"UNWIND $rows AS row CREATE (node:{label}) SET node = row", rows=rows)
        return answers()

    def answers():
        resolve(database, CONFIG)
        rows = cypher(
            """MATCH (:Line)-->(choice {status: 'resolved'})-[:RELDC_OPTION {chosen: true}]->(firm)
            RETURN choice.text AS text, firm.name AS name"""
        )
        return {row["text"]: row["name"] for row in rows}

    run.again = answers
    return run


@pytest.mark.parametrize("written", ["{} Ltd", "{} GmbH (Sitz Kiel)", "{} S.A. /LU/"])
def test_what_most_names_add_is_noise(link, written):
    names = [written.format(name) for name in NAMES]
    assert link(names, NAMES[:60]) == dict(zip(NAMES[:60], names, strict=False))


@pytest.mark.parametrize("line", ["LASTSCHRIFT {} MANDAT 90417733", "Zelo*{} 0045 LYON FR"])
def test_a_name_is_found_within_a_line_and_the_wallet_in_front_is_not(link, line):
    lines = [line.format(name.upper()) for name in NAMES[:8]]
    found = link([*NAMES, "Zelo"], [*NAMES[20:50], *lines, line.format("UNLISTED KIOSK")])
    assert found == dict(zip([*NAMES[20:50], *lines], [*NAMES[20:50], *NAMES[:8]], strict=True))


def test_a_sequel_is_not_linked_to_its_first_part(link):
    sequels = [f"{name} 2" for name in NAMES[:10]]
    assert link(NAMES, [*NAMES[10:], *sequels]).keys() == set(NAMES[10:])


def test_a_few_verdicts_settle_a_pattern(link, reldc, tmp_path):
    (tmp_path / "reldc.toml").write_text(RULE)
    texts = [f"{name} Ltd" for name in NAMES[:15]]
    assert link([f"{name} PLC" for name in NAMES], texts) == {}
    for number in range(3):
        assert reldc("decide", "option", f"Line{number}", f"Firm{number}").exit_code == 0
    assert link.again().keys() == set(texts)


def test_none_of_these_names_the_nearest(link, database):
    link([*NAMES, "Quarry Lane Motors"], ["Quarry Hill Tutors", *NAMES[:5]])
    [explained] = explain_choices(database, CONFIG, "Line0")
    assert explained.status == "unmatched"
    assert explained.nearest[0].node.name == "Quarry Lane Motors"
    assert explained.nearest[0].reason == "the text has “hill tutors” where the name has “lane motors”"


def test_a_merged_target_is_found_by_the_name_that_it_absorbed(link, database, cypher, reldc, tmp_path):
    merging = '[duplicates.firm]\nlabel = "Firm"\nmatch = { name = "organization" }\n'
    (tmp_path / "reldc.toml").write_text(merging)
    cypher("CREATE (:Firm {id: 'a', name: 'Harbour Mills'}), (:Firm {id: 'b', name: 'Quayside Flour'})")
    reldc("decide", "same", "a", "b")
    dedupe(database, parse_config(merging))
    apply(database, parse_config(merging))
    found = link(NAMES, ["Harbour Mills", "Quayside Flour"])
    assert len(found) == 2
    assert len(set(found.values())) == 1
