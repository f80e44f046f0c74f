"""Data frames, notebooks and py2neo."""

import sys

import py2neo
import pytest

import reldc_neo4j as reldc
from tests.support.doubts import CONFIG, MARKUP, load_doubts


def test_frames_and_notebooks(database, cypher, monkeypatch):
    empty = reldc.choice_frame(database)
    assert (len(empty), empty.weight.dtype) == (0, "float64")
    load_doubts(database, cypher)
    options = reldc.choice_frame(database, CONFIG, options=True)
    assert options.query("context == 'P2' and position == 1 and chosen").target.item() == "don"
    assert options.groupby(["context", "position"]).weight.sum().tolist() == pytest.approx([1] * 12)
    assert reldc.cluster_frame(database, CONFIG).node.tolist() == ["v1", "v2", "v3", "v4"]

    [choice] = reldc.explain_choices(database, CONFIG, "P2", position=1)
    assert reldc.evidence_frame(choice).query("target == 'don'").added.sum() > 0
    assert ">MIT</text>" in choice._repr_html_()
    pair = reldc.explain_pair(database, CONFIG, "v1", "v4")._repr_html_()
    assert 'class="paths"' in pair
    assert "What each piece of evidence added" in pair
    assert MARKUP not in pair

    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(reldc.ReldcError, match="need pandas"):
        reldc.choice_frame(database)


def test_a_py2neo_graph_goes_in_and_a_subgraph_comes_out(server, database, cypher):
    graph = py2neo.Graph(server.uri, auth=(server.username, server.password))
    load_doubts(graph, cypher)
    [choice] = reldc.explain_choices(graph, CONFIG, "P2", position=1)
    subgraph = reldc.explanation_subgraph(graph, CONFIG, choice)
    assert isinstance(subgraph, py2neo.Subgraph)
    assert {node["id"] for node in subgraph.nodes} >= {"P2", "susan", "mit", "john", "P1", "don", "dave"}
    assert graph.nodes.match("Author", id="don").first() in subgraph.nodes
    assert set(subgraph.types()) == {"WORKS_AT", "RELDC_CHOICE", "RELDC_OPTION"}
    weights = [link["weight"] for link in subgraph.relationships if link.end_node["id"] == "dave"]
    assert choice.options[1].weight in weights

    pair = reldc.explanation_subgraph(graph, CONFIG, reldc.explain_pair(graph, CONFIG, "v1", "v4"))
    assert set(pair.types()) == {"IN", "RELDC_MEMBER_OF"}
    with pytest.raises(reldc.ReldcError, match="py2neo Graph"):
        reldc.explanation_subgraph(database, CONFIG, choice)
    graph.service.connector.close()
