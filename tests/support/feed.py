"""A source of customers and orders that is fed to the database, with a plain model of what must be there."""

import random
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import count

from reldc_neo4j import (
    ApplySettings,
    apply,
    change_rows,
    clean,
    crosswalk_rows,
    decide_different,
    decide_same,
    dedupe,
    erase,
    import_files,
    parse_config,
    plan_undo,
    undo,
)
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import write_rows
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.workflows.cache import cache_folder
from tests.support.snapshots import whole_graph

CONFIG = parse_config("""
[duplicates.customers]
label = "customers"
match = { name = "person", email = "email" }
merge = "cores"
keep = { spent = "sum" }
""")
_NAMES = [
    *("Maria Keller", "Robert Novak", "Priya Raman", "Tomasz Zielinski", "Ingrid Solberg", "Kwame Mensah"),
    *("Lucia Ferraro", "Hassan Darwish", "Yuki Tanabe", "Olga Petrenko"),
]
_COLUMNS = ["customer_id", "name", "email", "note", "spent"]
_ALL_TEXTS = """CALL () { MATCH (it) RETURN it UNION ALL MATCH ()-[it]->() RETURN it }
    UNWIND keys(it) AS name UNWIND it[name] AS value
    RETURN collect(DISTINCT toStringOrNull(value)) AS texts"""


class Feed:
    """Each step changes the model, and returns the call that does the same to the database."""

    def __init__(self, database, seed, folder):
        self.database = database
        self.done = Counter()
        self._rng = random.Random(seed)
        self._folder = folder
        self._numbers = count(1000)
        self._customers = {}  # by key
        self._orders = {}  # the key of each one's customer, or None
        self._erased = set()  # values that only an erased record had
        self._ids = {}  # by key, after the latest step
        self._holders = {}  # by key, that of the node that the record is in

    def run(self, steps):
        shares = {
            self._add: 3,
            self._edit: 4,
            self._sync: 2,
            self._dedupe: 3,
            self._judge: 2,
            self._merge: 4,
            self._write_entities: 3,
            self._undo: 1,
            self._undo_one_merge: 1,
            self._erase: 2,
            self._delete_in_cypher: 1,
            self._clean: 1,
        }
        first = [self._add, self._add, self._dedupe]
        for step in first + self._rng.choices(list(shares), list(shares.values()), k=steps):
            if len(self._customers) < 6:
                step = self._add
            call = step()
            call()
            self.done[step.__name__] += 1
            self._check(
                may_regroup=step
                in (self._dedupe, self._judge, self._edit, self._delete_in_cypher, self._undo_one_merge)
            )
            if step != self._undo:
                before = self._stored()
                call()
                assert self._stored() == before, f"{step.__name__} changed something the second time"
        while not plan_undo(self.database, CONFIG).empty:
            assert undo(self.database, CONFIG).conflicts == []
            self._check(may_regroup=False)
        left = "MATCH (it:ReldcMerge|ReldcOriginal|ReldcEntity|ReldcFormerEntity) RETURN it"
        assert self._ask(left) == self._ask("MATCH ()-[it:RELDC_SET_ASIDE]->() RETURN it") == []

    def _add(self):
        for _ in range(6):
            name = self._rng.choice(_NAMES)
            key = self._token("c")
            email = f"{name.replace(' ', '.').lower()}@post.example"
            spent = self._rng.randrange(1, 99)
            self._customers[key] = {
                "id": key,
                "customer_id": key,
                "name": name,
                "email": email,
                "note": self._token("n"),
                "spent": spent,
            }
            self._orders[self._token("o")] = self._rng.choice([key, *self._customers])
        return self._import()

    def _edit(self):
        for key in self._rng.sample(list(self._customers), 3):
            name, value = self._rng.choice(
                [
                    ("note", self._token("n")),
                    ("spent", self._rng.randrange(1, 99)),
                    ("name", self._rng.choice(_NAMES)),
                ]
            )
            self._customers[key][name] = value
        for order in self._rng.sample(list(self._orders), 3):
            self._orders[order] = self._rng.choice(list(self._customers))
        return self._import(update=True)

    def _sync(self):
        self._forget([self._rng.choice(list(self._customers))])
        del self._orders[self._rng.choice(list(self._orders))]
        return self._import(sync=True)

    def _dedupe(self):
        full = self._rng.random() < 0.5
        return lambda: dedupe(self.database, CONFIG, full=full)

    def _judge(self):
        key, other = self._rng.sample(list(self._customers), 2)
        mates = [own for own, entity in self._ids.items() if entity == self._ids[key] and own != key]
        decide, keys = (decide_different, [key, mates[0]]) if mates else (decide_same, [key, other])

        def judge():
            # It may contradict an earlier verdict, or a merge.
            with suppress(DataError):
                decide(self.database, CONFIG, keys)

        return judge

    def _merge(self):
        return lambda: apply(self.database, CONFIG)

    def _write_entities(self):
        def write():
            apply(self.database, CONFIG, settings=ApplySettings(entities=True))
            sizes = Counter(self._ids.values())
            stored = self._ask(
                """MATCH (node)-[:RELDC_RECORD_OF]->(entity:ReldcEntity)
                RETURN entity.uid, entity.reldc_records, entity.spent, collect(node.id)"""
            )
            assert {row[0]: row[1] for row in stored} == {
                uid: size for uid, size in sizes.items() if size > 1
            }
            for uid, _, spent, keys in stored:
                own = [key for key, entity in self._ids.items() if entity == uid]
                assert sorted(keys) == sorted({self._holders[key] for key in own})
                assert spent == sum(self._customers[key]["spent"] for key in own)

        return write

    def _undo(self):
        def reverse():
            assert undo(self.database, CONFIG).conflicts == []

        return reverse

    def _undo_one_merge(self):
        latest = """MATCH (merge:ReldcMerge)-[:RELDC_MERGED_INTO]->(node)
            WITH node, merge ORDER BY merge.step DESC
            RETURN head(collect(merge.uid)), coalesce(node.id, node.value)"""
        uids = [uid for uid, _ in sorted(self._ask(latest), key=lambda row: row[1])][:1]

        def reverse():
            while uids:
                assert undo(self.database, CONFIG, merge=uids.pop()).conflicts == []

        return reverse

    def _erase(self):
        merged = [key for key, holder in self._holders.items() if key != holder]
        key = self._rng.choice([*self._customers, *merged, *map(self._holders.get, merged)])
        self._forget([key])

        def remove():
            with suppress(DataError):
                erase(self.database, CONFIG, [key])

        return remove

    def _delete_in_cypher(self):
        node = self._holders[self._rng.choice(list(self._customers))]
        self._forget([key for key, holder in self._holders.items() if holder == node])
        self._ask("MATCH (node:customers {id: $id}) DETACH DELETE node", id=node)
        return lambda: dedupe(self.database, CONFIG)

    def _clean(self):
        return lambda: clean(self.database, CONFIG, keep_undo=True)

    def _forget(self, keys):
        for key in keys:
            self._erased.add(self._customers.pop(key)["note"])
        self._orders = {order: None if own in keys else own for order, own in self._orders.items()}

    def _token(self, letter):
        return f"{letter}x{next(self._numbers)}"

    def _import(self, **options):
        paths = [self._folder / "customers.csv", self._folder / "orders.csv"]
        write_rows(paths[0], _COLUMNS, self._customers.values(), "csv")
        write_rows(paths[1], ["order_id", "customer_id"], self._orders.items(), "csv")
        options = {"update": True, "links": {"orders.customer_id": "customers"}} | options
        return lambda: import_files(self.database, paths, **options)

    def _check(self, may_regroup):
        self._check_records()
        self._check_ids(may_regroup)
        links = self._ask("MATCH (o:orders) RETURN o.id, [(o)-[:CUSTOMER]->(c) | c.id]")
        assert dict(links) == {
            order: [self._holders[own]] if own else [] for order, own in self._orders.items()
        }
        assert self._ask("MATCH (node) WHERE COUNT { (node)-[:RELDC_RECORD_OF]->() } > 1 RETURN node") == []
        stored = " ".join(self._ask(_ALL_TEXTS)[0][0]).encode()
        stored += b"".join(path.read_bytes() for path in cache_folder().glob("*"))
        assert [value for value in self._erased if value.encode() in stored] == []

    def _check_records(self):
        """Every record has its own values, and a merged node has only what its records have."""
        nodes = dict(self._ask("MATCH (node:customers) RETURN elementId(node), properties(node)"))
        records = defaultdict(list)
        for record in read_merged_records(self.database):
            records[record.holder].append(dict(record.values))
        self._holders = {}
        found = []
        for node, values in nodes.items():
            own = records.get(node, [values])
            found += own
            self._holders |= {record["id"]: values["id"] for record in own}
            assert values["spent"] == sum(record["spent"] for record in own)
            assert all(values[name] in [record[name] for record in own] for name in ("name", "email", "note"))
        assert sorted(found, key=lambda record: record["id"]) == list(self._customers.values())

    def _check_ids(self, may_regroup):
        rows = crosswalk_rows(self.database, CONFIG)
        assert [row.key for row in rows] == list(self._customers)
        ids = {row.key: row.entity for row in rows}
        assert all(ids[key] == ids[holder] for key, holder in self._holders.items())
        successors = {
            one.entity: one.successor for one in change_rows(self.database) if one.change == "joined"
        }
        assert not successors.keys() & set(ids.values())
        before = defaultdict(set)
        for key in self._ids.keys() & ids.keys():
            before[self._ids[key]].add(key)
        for entity, keys in before.items():
            now = {key for key in ids if ids[key] == ids[min(keys)]}
            is_same_group = now & self._ids.keys() == keys
            assert is_same_group or may_regroup, (keys, now)
            if is_same_group:
                assert ids[min(keys)] == entity
        self._ids = ids

    def _stored(self):
        """Without the record of runs, which every call adds to."""
        own = ("ReldcRun", "ReldcLock", "ReldcDuplicateModel")
        return {
            node: number
            for node, number in whole_graph(self.database).items()
            if not any(label in node[0] for label in own)
        }

    def _ask(self, query, **parameters):
        with self.database.driver.session(notifications_min_severity="OFF") as session:
            return session.run(query, parameters).values()
