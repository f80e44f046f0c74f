"""The least that `resolve` could take: the bare driver reads the data and writes the same results once."""

import time

from reldc_neo4j.store.database import Database

_BATCH = 10_000
_READS = (
    """MATCH (node) WHERE NOT node:ReldcChoice WITH labels(node) AS labels, collect(node) AS nodes
    UNWIND range(0, size(nodes) - 1, 50000) AS first WITH labels, nodes[first..first + 50000] AS page
    RETURN labels, [node IN page | elementId(node)],
           [name IN [name IN keys(page[0]) WHERE name <> 'id'] | [node IN page | node[name]]]""",
    """MATCH ()-[link]->() WITH type(link) AS type, collect(link) AS links
    UNWIND range(0, size(links) - 1, 50000) AS first WITH type, links[first..first + 50000] AS page
    RETURN type, [link IN page | elementId(startNode(link))], [link IN page | elementId(endNode(link))]""",
)
_RESULTS = """MATCH (context)-[:RELDC_CHOICE]->(c)
RETURN elementId(context), c.text, c.position, c.status, c.none_weight,
       [(c)-[o:RELDC_OPTION]->(node) | [elementId(node), o.weight, o.strength, o.similarity, o.chosen]]"""
_WRITE = """UNWIND range(0, size($contexts) - 1) AS row
MATCH (context) WHERE elementId(context) = $contexts[row]
CREATE (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {
  generated: true, reference: 'authors', relationship: 'WROTE', direction: 'from_target', property: 'authors',
  exact: true, text: $texts[row], position: $positions[row],
  status: $statuses[row], none_weight: $nones[row]})
WITH choice, row UNWIND range($starts[row], $starts[row + 1] - 1) AS at
MATCH (node) WHERE elementId(node) = $nodes[at]
CREATE (choice)-[:RELDC_OPTION {
  weight: $weights[at], strength: $strengths[at], similarity: $similarities[at], chosen: $chosen[at]
}]->(node)"""


def read_results(database: Database) -> list[dict]:
    """The stored choices as the parameters of each batch."""
    batches, rows, options, starts = [], [], [], [0]

    def flush() -> None:
        on_choices = zip(
            ("contexts", "texts", "positions", "statuses", "nones"), zip(*rows, strict=True), strict=True
        )
        on_options = zip(
            ("nodes", "weights", "strengths", "similarities", "chosen"),
            zip(*options, strict=True),
            strict=True,
        )
        batches.append(
            {name: list(column) for name, column in (*on_choices, *on_options, ("starts", starts))}
        )
        del rows[:], options[:], starts[1:]

    with database.driver.session(fetch_size=-1) as session:
        for *row, own in session.run(_RESULTS):
            if len(rows) + len(options) >= _BATCH and own:
                flush()
            rows.append(row)
            options += own
            starts.append(len(options))
    flush()
    return batches


def floor(database: Database, batches: list[dict]) -> tuple[float, float]:
    """Seconds to read, and to write.

    The database must be the one that the results came from, before its run.
    """
    with database.driver.session(fetch_size=-1) as session:
        start = time.perf_counter()
        for query in _READS:
            list(session.run(query))
        read, created = time.perf_counter(), 0
        for batch in batches:
            created += session.run(_WRITE, batch).consume().counters.relationships_created
        end = time.perf_counter()
    assert created == sum(len(batch["contexts"]) + len(batch["nodes"]) for batch in batches)
    return read - start, end - read
