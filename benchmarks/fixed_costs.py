"""What a command costs beside work that it should not pay for. Short runs are the best of three.

python -m benchmarks.fixed_costs
"""

from benchmarks.dedupe_data import DATA
from benchmarks.dedupe_processes import print_rows
from benchmarks.servers import Bench, bench
from tests.support.server import empty

_CONFIG = '[graph]\nkey = "id"\n[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }'
_TINY = """CREATE (town:Town {name: 'Porto'}) WITH town UNWIND range(0, 2) AS n
    CREATE (:Firm {id: 'f' + n, name: ['Cork Works', 'Cork Works Ltd', 'Viento Norte'][n]})-[:IN]->(town)"""
_UNRELATED = "UNWIND range(1, 25000) AS n CREATE (:Parcel {number: n})-[:IN]->(:Town {name: 'Town ' + n})"
_MEMBERS = "MATCH (a)-[:RELDC_MEMBER_OF]->()<-[:RELDC_MEMBER_OF]-(b) RETURN a.id, b.id LIMIT 1"


def best(server: Bench, *arguments: object) -> float:
    return min(server.reldc(*arguments).seconds for _ in range(3))


def main() -> None:
    with bench() as server, server.connect() as database:
        ask, config = database.driver.execute_query, server.folder / "reldc.toml"
        config.write_text(_CONFIG)
        ask(_TINY)
        alone = best(server, "dedupe", "--config", config)
        tiny = best(server, "explain", "f0", "f1", "--config", config)
        empty(database)
        config = DATA / "historical" / "reldc.toml"
        server.reldc("import", DATA / "historical" / "graph")
        large = server.reldc("dedupe", "--config", config).seconds
        explained = server.reldc("explain", *ask(_MEMBERS).records[0], "--config", config).seconds
        empty(database)
        for _ in range(20):
            ask(_UNRELATED)
        ask(_TINY)
        beside = best(server, "dedupe", "--config", server.folder / "reldc.toml")
    ratios = {
        "`dedupe` of 3 nodes beside a million, against alone": beside / alone,
        "`dedupe` of `historical`, against 3 nodes": large / alone,
        "`explain` of a pair in `historical`, against one of 3 nodes": explained / tiny,
    }
    print_rows([{"measured": name, "ratio": ratio} for name, ratio in ratios.items()], False)


if __name__ == "__main__":
    main()
