"""`ReldcResolver` in neo4j-graphrag's pipeline."""

import asyncio

import pytest
from neo4j_graphrag.components.kg_writer import Neo4jWriter
from neo4j_graphrag.components.types import LexicalGraphConfig
from neo4j_graphrag.experimental.pipeline import Pipeline

from benchmarks.chat_server import chat_server
from reldc_neo4j import Judge, ReldcError, undo
from reldc_neo4j.integrations.graphrag import ReldcResolver
from reldc_neo4j.store.other_writers import SoleWriter
from tests.support.frameworks import FACTS, GraphRag
from tests.support.snapshots import users_graph


@pytest.fixture
def framework(server, database):
    return GraphRag(server, database.driver)


def names(cypher, label):
    return sorted(row["name"] for row in cypher(f"MATCH (n:{label}) RETURN n.name AS name"))


def test_it_merges_as_a_step_of_a_pipeline_from_the_first_document_on(framework, database, cypher):
    pipeline = Pipeline()
    pipeline.add_component(Neo4jWriter(database.driver), "writer")
    pipeline.add_component(ReldcResolver(database.driver), "resolver")
    pipeline.connect("writer", "resolver", {})
    for number, fact in enumerate([*FACTS[:6], FACTS[1]]):
        result = asyncio.run(pipeline.run({"writer": {"graph": framework.graph(f"p{number}", "text", fact)}}))
    assert result.result["resolver"] == {"number_of_nodes_to_resolve": 12, "number_of_created_nodes": 3}
    assert [len(names(cypher, label)) for label in ("Person", "Organization", "City")] == [3, 3, 3]
    assert "reldc" not in repr(framework.retrieve()).lower()


def test_a_filter_limits_it_and_undo_reverses_it(framework, database, cypher):
    framework.write(FACTS)
    cypher("CREATE (:City {name: 'Lisbon', mine: true})")
    before = users_graph(database)
    resolver = ReldcResolver(database.driver, "WHERE entity:City AND entity.name <> 'Oslo'", ["name"])

    async def twice_at_once():
        return await asyncio.gather(resolver.run(), resolver.run())

    assert sorted(stats.number_of_created_nodes for stats in asyncio.run(twice_at_once())) == [0, 2]
    towns = names(cypher, "City")
    assert [towns.count(town) for town in ("Lisbon", "Oslo", "Osaka")] == [2, 2, 1]
    assert len(names(cypher, "Person")) == len(FACTS)
    undo(database)
    assert users_graph(database) == before


def test_an_empty_graph_and_bad_arguments(database, cypher):
    assert asyncio.run(ReldcResolver(database.driver).run()).number_of_nodes_to_resolve == 0
    with pytest.raises(ReldcError, match="list of names"):
        ReldcResolver(database.driver, resolve_properties="name")
    cypher("CREATE (:__Entity__:City {name: 'Oslo'}), (:__Entity__:City {name: 'Oslo'})")
    with pytest.raises(ReldcError, match="refused"):
        asyncio.run(ReldcResolver(database.driver, "DETACH DELETE entity").run())
    with pytest.raises(ReldcError, match="nmae"):
        asyncio.run(ReldcResolver(database.driver, resolve_properties=["nmae"]).run())
    assert len(names(cypher, "City")) == 2


def test_it_leaves_nodes_that_the_writer_has_still_to_link(framework, database, cypher, caplog):
    framework.write(FACTS)
    writer = Neo4jWriter(database.driver)
    graph = framework.graph("late", "text", FACTS[0])
    writer._upsert_nodes(graph.nodes, LexicalGraphConfig())
    asyncio.run(ReldcResolver(database.driver).run())
    assert "__tmp_internal_id" in caplog.text
    count = "MATCH ()-[link]->() RETURN count(link) AS links"
    [before] = cypher(count)
    writer._upsert_relationships(graph.relationships)
    assert cypher(count) == [{"links": before["links"] + len(graph.relationships)}]
    writer._db_cleaning()
    assert asyncio.run(ReldcResolver(database.driver).run()).number_of_created_nodes == 3


def test_beside_another_documents_writer_it_leaves_the_merges_to_the_next_run(framework, database, cypher):
    framework.write(FACTS)
    resolver = ReldcResolver(database.driver)
    with pytest.MonkeyPatch.context() as patch:
        watch = SoleWriter.watch
        patch.setattr(SoleWriter, "watch", lambda writer: (cypher("CREATE (:Chunk)"), watch(writer)))
        assert asyncio.run(resolver.run()).number_of_created_nodes == 0
    assert "is writing" in resolver.last.postponed
    assert asyncio.run(resolver.run()).number_of_created_nodes > 0


def test_a_judge_settles_what_is_doubtful(database, cypher):
    towns = ["Saint Petersburg", "Petersburg Falls", "Oslo", "Lisbon"]
    cypher("UNWIND $towns AS name CREATE (:City:__Entity__ {name: name})", towns=towns)

    def reply(request):
        return '{"same": [1]}' if str(request.task).count("Petersburg") > 1 else '{"same": []}'

    assert asyncio.run(ReldcResolver(database.driver).run()).number_of_created_nodes == 0
    with chat_server(reply) as endpoint:
        resolver = ReldcResolver(database.driver, judge=Judge(endpoint, "small"))
        assert asyncio.run(resolver.run()).number_of_created_nodes == 1
