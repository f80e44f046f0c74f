"""The whole cycle on the graphs that frameworks write."""

import json
from contextlib import closing

import pytest

from reldc_neo4j import load_config
from tests.support.frameworks import FACTS, FRAMEWORKS, LlamaIndex
from tests.support.snapshots import users_graph

ACME = {"Acme Corporation", "Acme Corp.", "ACME Corp"}
TOUCHING = """MATCH (node)-[link]-() WHERE type(link) STARTS WITH 'RELDC_'
    AND none(label IN labels(node) WHERE label STARTS WITH 'Reldc') RETURN link"""


@pytest.fixture(params=FRAMEWORKS)
def framework(request, server, database):
    with closing(request.param(server, database.driver)) as opened:
        opened.write(FACTS)
        yield opened


@pytest.fixture
def run(reldc):
    def checked(*arguments):
        result = reldc(*arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return checked


def names(cypher, framework):
    return [row["name"] for row in cypher("MATCH (n) RETURN n[$name] AS name", name=framework.name_property)]


def test_clean_merge_and_undo(framework, run, database, cypher):
    before, count = users_graph(database), len(names(cypher, framework))
    run("init")
    assert not load_config().references
    run("dedupe")
    assert framework.retrieve()
    run("apply", "--yes")
    merged = names(cypher, framework)
    assert len([name for name in merged if name in ACME]) == 1
    assert {"Martin Keller", "Priya Raman", "Cork Works", "Oslo", "Osaka"} <= set(merged)
    assert framework.retrieve()

    run("clean", "--keep-undo", "--yes")
    assert not cypher(TOUCHING)
    assert "reldc" not in repr(framework.retrieve()).lower()

    framework.write([("Nadia Haddad", "Cedar Textiles", "Beirut")])
    assert run("undo", "--yes")["result"]["conflicts"] == []
    assert not cypher(TOUCHING)
    run("clean", "--yes")
    assert len(names(cypher, framework)) - count in (3, 4)
    assert not before - users_graph(database)
    assert not cypher("MATCH (n) WHERE n.reldc_id IS NOT NULL RETURN n")


def test_a_merged_name_that_is_written_again_is_recognised(framework, run, cypher):
    run("init")
    for command in (["dedupe"], ["apply", "--yes"], ["clean", "--keep-undo", "--yes"]):
        run(*command)
    [survivor] = ACME & set(names(cypher, framework))
    framework.write([("Nadia Haddad", min(ACME - {survivor}), "Lisbon")])
    run("dedupe")
    run("apply", "--yes")
    assert len([name for name in names(cypher, framework) if name in ACME]) == 1
    for _ in range(2):
        assert run("undo", "--yes")["result"]["merges_undone"]
    assert set(names(cypher, framework)) >= ACME
    assert not cypher("MATCH (merge:ReldcMerge) RETURN merge")


def test_results_of_the_first_release_stop_breaking_retrieval(server, database, run, cypher):
    with closing(LlamaIndex(server, database.driver)) as framework:
        framework.write(FACTS)
        run("init")
        run("dedupe")
        run("decide", "different", "Maria Keller", "Martin Keller")
        assert framework.retrieve()
        cypher("MATCH (n:ReldcCluster|ReldcVerdict) REMOVE n.id")
        with pytest.raises(ValueError, match="EntityNode"):
            framework.retrieve()
        run("dedupe")
        assert framework.retrieve()
