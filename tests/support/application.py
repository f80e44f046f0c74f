"""An application that changes the graph of `duplicated_papers`, and remembers what was acknowledged."""

import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

from neo4j.exceptions import ClientError

_NOTE = "SET it.notes = coalesce(it.notes, []) + $token RETURN $token"
# What a deletion takes with it is read under the lock.
_LOCK = "SET it.held = true REMOVE it.held WITH it"
_WRITES = {
    "create a node": """CREATE (it:$($label) {id: $token, name: $word, title: $word, fresh: true})
        RETURN $token""",
    "change a node": f"MATCH (it:Paper|Venue|Author {{id: $node}}) {_NOTE}",
    "create a relationship": """MATCH (a:Paper {id: $paper}), (b:Paper {id: $other})
        CREATE (a)-[:CITES {id: $token}]->(b) RETURN $token""",
    "change a relationship": f"MATCH ()-[it:IN|WROTE {{id: $link}}]->() {_NOTE}",
    "delete a relationship": f"""MATCH ()-[it:IN|WROTE {{id: $link}}]->() {_LOCK}
        WITH it, coalesce(it.notes, []) AS gone DELETE it RETURN gone""",
    "delete a node": f"""MATCH (it:Paper|Venue|Author {{id: $node}}) {_LOCK}
        WITH it, reduce(all = coalesce(it.notes, []), own IN [(it)-[link]-() | link] |
                        all + coalesce(own.notes, []) + coalesce(own.id, [])) AS gone
        DETACH DELETE it RETURN gone""",
}
_SHARES = (2, 6, 2, 6, 0.3, 0.3)
_TEXTS = """CALL () { MATCH (it) RETURN it UNION ALL MATCH ()-[it]->() RETURN it }
    UNWIND ['id', 'notes', 'was_id', 'was_notes'] AS name UNWIND it[name] AS text
    RETURN collect(DISTINCT text)"""
_LIVE = "RETURN COLLECT { MATCH (it) RETURN it.id } + COLLECT { MATCH ()-[it]->() RETURN it.id }"
_WRONG_ENDS = """MATCH (it {fresh: true})-[link]-()
    WHERE type(link) STARTS WITH 'RELDC_' OR link.reldc_run IS NOT NULL OR link.reldc_moved IS NOT NULL
    RETURN count(*)"""


class Application:
    """Each write leaves a token of its own. The nodes that it creates resemble no other."""

    def __init__(self, database, seed, pause=0.02):
        self._database, self._rng, self._pause = database, random.Random(seed), pause
        self._ask("MATCH ()-[link]->() SET link.id = 'r' + elementId(link)")
        self._nodes = self._ask("MATCH (it) RETURN collect(it.id)")
        self._links = self._ask("MATCH ()-[it]->() RETURN collect(it.id)")
        self._papers = [node for node in self._nodes if node.startswith("p")]
        self._tokens = count()
        self.paused = threading.Lock()  # whoever holds it keeps the application from writing
        self.written, self.deleted, self._taken_along = {}, {}, set()

    @contextmanager
    def running(self):
        done = threading.Event()

        def work():
            while not done.wait(self._rng.expovariate(1 / self._pause)):
                with self.paused:
                    self._write(self._rng)

        # One thread, so that its own deletions cannot race with its own changes.
        with ThreadPoolExecutor(1) as pool:
            working = pool.submit(work)
            try:
                yield self
            finally:
                done.set()
            working.result()

    def lost(self):
        """By sort, the acknowledged writes that are neither in the graph nor in the journal."""
        texts = set(self._ask(_TEXTS))
        live = set(self._ask(_LIVE))
        missing = [sort for token, sort in self.written.items() if token not in texts | self._taken_along]
        return Counter([*missing, *(sort for key, sort in self.deleted.items() if key in live)])

    def wrong_ends(self):
        return self._ask(_WRONG_ENDS)

    def _write(self, rng):
        [sort], token = rng.choices(list(_WRITES), _SHARES), f"t{next(self._tokens)}"
        given = {
            "token": token,
            "label": rng.choice(["Author", "Paper", "Venue", "Invoice"]),
            "word": "".join(rng.choices("chjqwxy", k=16)),
            "node": rng.choice(self._nodes),
            "link": rng.choice(self._links),
            "paper": rng.choice(self._papers),
            "other": rng.choice(self._papers),
        }
        try:
            rows = self._database.driver.execute_query(_WRITES[sort], given).records
        except ClientError as error:
            # A refused write is no lost one.
            if not error.code.endswith(("EntityNotFound", "ConstraintValidationFailed")):
                raise
            return
        for (gone,) in rows:
            if sort.startswith("delete"):
                self.deleted[given["node" if sort.endswith("node") else "link"]] = sort
                self._taken_along.update(gone)
            else:
                self.written[token] = sort

    def _ask(self, query):
        rows = self._database.driver.execute_query(query).records
        return rows[0][0] if rows else None
