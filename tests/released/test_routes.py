"""Links to the review page, and what its forms send, keep working."""

from reldc_neo4j import list_verdicts, serve_review
from tests.support.doubts import CONFIG, load_doubts
from tests.support.review_client import admitted, data, evidence

DECISIONS = {
    "node=P7&rule=authors&position=0": "D. White",
    "kind=cluster&node=Venue:v2": "Data Week",
    "kind=pair&node=v5&node=v6": "Graph Nights",
}


def test_the_routes_of_the_review_page(database, cypher):
    load_doubts(database, cypher)
    with serve_review(database, CONFIG, by="ada") as address:
        client = admitted(address)
        assert "Overview" in client.get("/").text
        assert client.get("/queue", allow_redirects=False).headers["Location"].startswith("/decision?")
        assert "Graph Days" in client.get("/search?q=days").text
        for query, shown in DECISIONS.items():
            page = client.get(f"/decision?{query}")
            assert page.status_code == 200
            assert shown in page.text
            assert data(page, "source").startswith("/evidence?")
            assert evidence(client, f"/decision?{query}").startswith("<")

        query = "kind=pair&node=v5&node=v6"
        form = {"action": "same", "version": data(client.get(f"/decision?{query}"), "version")}
        reply = client.post(f"/verdict?{query}", data=form).json()
        assert [(row.uid, row.verdict) for row in list_verdicts(database)] == [(reply["uids"][0], "same")]
        assert client.post("/take-back", data={"uid": reply["uids"]}).json()["message"].startswith("Taken")
        assert list_verdicts(database) == []
