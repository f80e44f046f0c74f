"""Writes extracted facts as five frameworks do, and reads them back as those do. No model is called.

A fact is a person, their employer and its town, from one passage. Graphiti and LightRAG are not installed:
their statements follow graphiti-core 0.31 and lightrag-hku 1.5.
"""

import asyncio
from datetime import UTC, datetime
from itertools import count

import pytest

FACTS = [
    ("Maria Keller", "Acme Corporation", "Lisbon"),
    ("Dr. Maria Keller", "Acme Corp.", "Lisbon"),
    ("Maria Keller", "ACME Corp", "Lisbon"),
    ("Martin Keller", "Borealis Shipping", "Oslo"),
    ("Martin Keller", "Borealis Shipping Ltd", "Oslo"),
    ("Jun Watanabe", "Kestrel Labs", "Osaka"),
    ("Dr. Jun Watanabe", "Kestrel Labs Inc.", "Osaka"),
    ("Priya Raman", "Tamarind Foods", "Chennai"),
    ("Tomás Ruiz", "Viento Norte", "Bilbao"),
    ("Ines Duarte", "Cork Works", "Porto"),
    ("Olga Lindqvist", "Fjord Analytics", "Bergen"),
    ("Samuel Okafor", "Harmattan Energy", "Lagos"),
]
SORTS = ("Person", "Organization", "City")
LINKS = ((0, "WORKS_FOR", 1), (1, "BASED_IN", 2))
_VECTOR = [0.6, 0.8]


class Framework:
    name_property = "name"

    def __init__(self, server, driver):
        self.server, self.driver, self._passages = server, driver, count()

    def write(self, facts):
        for fact in facts:
            self._write(f"passage-{next(self._passages)}", "{} works for {} in {}.".format(*fact), fact)

    def close(self):
        pass

    def _ask(self, query, **parameters):
        return [row.data() for row in self.driver.execute_query(query, parameters).records]


class GraphRag(Framework):
    """neo4j-graphrag: a node for each mention, with no key."""

    def graph(self, passage, text, fact):
        from neo4j_graphrag.components.types import Neo4jGraph, Neo4jNode, Neo4jRelationship

        ids = [f"{passage}:{place}" for place in range(3)]
        chunk = Neo4jNode(
            id=passage,
            label="Chunk",
            properties={"text": text, "index": 0},
            embedding_properties={"embedding": _VECTOR},
        )
        nodes = [
            Neo4jNode(id=node, label=sort, properties={"name": name})
            for node, sort, name in zip(ids, SORTS, fact, strict=True)
        ]
        links = [
            *((ids[a], kind, ids[b]) for a, kind, b in LINKS),
            *((node, "FROM_CHUNK", passage) for node in ids),
        ]
        return Neo4jGraph(
            nodes=[chunk, *nodes],
            relationships=[
                Neo4jRelationship(start_node_id=a, type=kind, end_node_id=b) for a, kind, b in links
            ],
        )

    def _write(self, passage, text, fact):
        from neo4j_graphrag.components.kg_writer import Neo4jWriter

        assert asyncio.run(Neo4jWriter(self.driver).run(self.graph(passage, text, fact))).status == "SUCCESS"

    def retrieve(self):
        from neo4j_graphrag.indexes import create_vector_index
        from neo4j_graphrag.retrievers import VectorCypherRetriever

        create_vector_index(self.driver, "chunks", "Chunk", "embedding", 2, "cosine", fail_if_exists=False)
        self._ask("CALL db.awaitIndexes()")
        around = """MATCH (node)<-[:FROM_CHUNK]-()-[links:!FROM_CHUNK]-{1,2}() UNWIND links AS link
            RETURN DISTINCT startNode(link).name AS source, type(link) AS type,
                endNode(link).name AS target"""
        found = VectorCypherRetriever(self.driver, "chunks", around).search(query_vector=_VECTOR, top_k=50)
        return [item.content for item in found.items]


class LangChain(Framework):
    name_property = "id"

    def __init__(self, server, driver):
        from langchain_neo4j import Neo4jGraph

        super().__init__(server, driver)
        self._graph = Neo4jGraph(server.uri, server.username, server.password, refresh_schema=False)

    def _write(self, passage, text, fact):
        from langchain_core.documents import Document
        from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship

        nodes = [Node(id=name, type=sort) for name, sort in zip(fact, SORTS, strict=True)]
        links = [Relationship(source=nodes[a], type=kind, target=nodes[b]) for a, kind, b in LINKS]
        source = Document(text, metadata={"id": passage})
        self._graph.add_graph_documents(
            [GraphDocument(nodes=nodes, relationships=links, source=source)],
            include_source=True,
            baseEntityLabel=True,
        )

    def retrieve(self):
        self._graph.refresh_schema()
        rows = self._graph.query(
            """MATCH (node:__Entity__)-[link:!MENTIONS]-(other)
            RETURN node.id + ' ' + type(link) + ' ' + other.id + ' ' + toString(size(keys(link))) AS line"""
        )
        return "\n".join(row["line"] for row in rows).splitlines()

    def close(self):
        self._graph.close()


class LlamaIndex(Framework):
    def __init__(self, server, driver):
        stores = pytest.importorskip(
            "llama_index.graph_stores.neo4j", reason="pip install --no-deps llama-index-graph-stores-neo4j"
        )
        super().__init__(server, driver)
        self._store = stores.Neo4jPropertyGraphStore(server.username, server.password, server.uri)

    def _write(self, passage, text, fact):
        from llama_index.core.graph_stores import ChunkNode, EntityNode, Relation

        source = {"triplet_source_id": passage}
        nodes = [
            EntityNode(name=name, label=sort, properties=source)
            for name, sort in zip(fact, SORTS, strict=True)
        ]
        self._store.upsert_nodes([ChunkNode(id_=passage, text=text), *nodes])
        self._store.upsert_relations(
            [
                Relation(source_id=fact[a], label=kind, target_id=fact[b], properties=source)
                for a, kind, b in LINKS
            ]
        )

    def retrieve(self):
        self._store.refresh_schema()
        nodes = [node for node in self._store.get() if node.label != "text_chunk"]
        walked = [
            triplet for node in nodes for triplet in self._store.get_rel_map([node], depth=3, limit=200)
        ]
        return [repr(triplet) for triplet in (*walked, *self._store.get_triplets())]

    def close(self):
        self._store.close()


class Graphiti(Framework):
    """It finds an entity that it knows by its name, and then replaces all its properties."""

    def _write(self, passage, text, fact):
        common = {"group_id": "news", "created_at": datetime.now(UTC)}
        self._ask(
            "MERGE (n:Episodic {uuid: $values.uuid}) SET n = $values",
            values={"uuid": passage, "name": passage, "content": text, "source": "text", **common},
        )
        known = {
            row["name"]: row["uuid"]
            for row in self._ask("MATCH (n:Entity) RETURN n.name AS name, n.uuid AS uuid")
        }
        uuids = [known.get(name, f"{passage}-{place}") for place, name in enumerate(fact)]
        for uuid, name, sort in zip(uuids, fact, SORTS, strict=True):
            self._ask(
                f"""MERGE (n:Entity {{uuid: $values.uuid}}) SET n:{sort} SET n = $values
                WITH n MATCH (episode:Episodic {{uuid: $passage}})
                MERGE (episode)-[link:MENTIONS {{uuid: $passage + n.uuid}}]->(n) SET link += $common""",
                values={"uuid": uuid, "name": name, "summary": "", "name_embedding": _VECTOR, **common},
                passage=passage,
                common=common,
            )
        for a, kind, b in LINKS:
            self._ask(
                """MATCH (a:Entity {uuid: $a}), (b:Entity {uuid: $b})
                MERGE (a)-[link:RELATES_TO {uuid: $values.uuid}]->(b) SET link = $values""",
                a=uuids[a],
                b=uuids[b],
                values={"uuid": passage + kind, "name": kind, "fact": text, "episodes": [passage], **common},
            )

    def retrieve(self):
        return self._ask(
            """MATCH (a:Entity)-[link:RELATES_TO]->(b:Entity)
            RETURN properties(a) AS source, properties(link) AS fact, properties(b) AS target"""
        )


class LightRag(Framework):
    """One label and one type for everything. Sources are a delimited text."""

    name_property = "entity_id"

    def _write(self, passage, text, fact):
        update = """SET it.source_id = coalesce(it.source_id + '<SEP>', '') + $passage,
            it.description = coalesce(it.description + '<SEP>', '') + $text,
            it.file_path = 'news.txt', it.created_at = 1790000000"""
        for name, sort in zip(fact, SORTS, strict=True):
            query = f"MERGE (it:base {{entity_id: $name}}) SET it.entity_type = $sort {update}"
            self._ask(query, name=name, sort=sort.lower(), passage=passage, text=text)
        for a, kind, b in LINKS:
            query = f"""MATCH (a:base {{entity_id: $a}}), (b:base {{entity_id: $b}})
                MERGE (a)-[it:DIRECTED]-(b)
                SET it.weight = 1.0, it.keywords = $kind {update}"""
            self._ask(query, a=fact[a], b=fact[b], kind=kind, passage=passage, text=text)

    def retrieve(self):
        return self._ask(
            """MATCH (a:base)-[link]-(b)
            RETURN properties(a) AS source, properties(link) AS edge, labels(b) AS target"""
        )


FRAMEWORKS = [GraphRag, LangChain, LlamaIndex, Graphiti, LightRag]
