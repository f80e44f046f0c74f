"""The paper's example with every kind of doubt added, and markup in its names."""

from reldc_neo4j import ResolveSettings, parse_config, resolve
from tests.support.example import CONFIG_FILE, load_example

MARKUP = "<img src=x onerror=alert(1)></svg>&amp;"
CONFIG_TEXT = CONFIG_FILE.read_text() + '\n[duplicates.venues]\nlabel = "Venue"\nmatch = { name = "text" }\n'
CONFIG = parse_config(CONFIG_TEXT)


def load_doubts(database, cypher):
    """In the order of the queue: a tie at P7, a cluster of v1 to v4, and the pair v5 and v6."""
    load_example(database)
    cypher("CREATE (:Paper {id: 'P7', title: $title, authors: ['D. White']})", title=MARKUP)
    cypher(
        """CREATE (cluster:ReldcCluster {uid: 'c1', rule: 'venues', status: 'uncertain'})
        CREATE (city:City {id: 'city', name: $markup})
        FOREACH (n IN range(1, 4) |
          CREATE (city)<-[:IN]-(:Venue {id: 'v' + n, name: 'Data Week ' + $markup})
                 -[:RELDC_MEMBER_OF {score: 1 - 0.05 * n}]->(cluster))
        CREATE (:Venue {id: 'v5', name: 'Graph Days'})-[:RELDC_MAYBE_SAME {rule: 'venues', score: 0.3}]->
               (:Venue {id: 'v6', name: 'Graph Nights'})""",
        markup=MARKUP,
    )
    resolve(database, CONFIG, ResolveSettings(model="wm"))
