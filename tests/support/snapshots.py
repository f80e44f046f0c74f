"""Graphs as values that can be compared: exact in types and directions, and blind to element ids."""

from collections import Counter, defaultdict
from hashlib import blake2b

_VALUES = "[name IN keys({0}) | [name, valueType({0}[name]), {0}[name]]]"
_NODES = f"MATCH (n) RETURN elementId(n), labels(n), {_VALUES.format('n')}"
_LINKS = f"MATCH (a)-[r]->(b) RETURN elementId(a), elementId(b), type(r), {_VALUES.format('r')}"
_ROUNDS = 3
_DECISIONS = {
    "ReldcChoice",
    "ReldcCluster",
    "RELDC_CHOICE",
    "RELDC_OPTION",
    "RELDC_MEMBER_OF",
    "RELDC_MAYBE_SAME",
}
_BY_RUN = {"run", "applied", "reldc_run"}
_COMPUTED = {"weight", "none_weight", "strength", "score", "reldc_weight"}


def whole_graph(database):
    """All that the database holds."""
    return _snapshot(database, lambda name: True, lambda name, value: repr(value))


def users_graph(database):
    """Without the tool's nodes, relationships and marks."""
    return _snapshot(database, lambda name: not _is_tools(name), _without_marks)


def decided_graph(database):
    """With choices and clusters, and without what differs between two runs that decide the same."""
    return _snapshot(database, lambda name: name in _DECISIONS or not _is_tools(name), _without_runs)


def malformed_choices(database):
    """The number that have an option twice, their context as an option, or weights that do not sum to 1."""
    [[count]] = _rows(
        database,
        """MATCH (context)-[:RELDC_CHOICE]->(choice)
        WITH context, choice, [(choice)-[option:RELDC_OPTION]->() | option] AS options
        WHERE any(one IN options WHERE endNode(one) = context
                  OR any(other IN options WHERE other <> one AND endNode(other) = endNode(one)))
           OR NOT coalesce(abs(reduce(s = choice.none_weight, o IN options | s + o.weight) - 1) < 1e-6, false)
        RETURN count(*)""",
    )
    return count


def _is_tools(name):
    return name.startswith(("Reldc", "RELDC_"))


def _without_marks(name, value):
    return None if name.startswith("reldc_") else repr(value)


def _without_runs(name, value):
    if name == "reldc_moved":
        return None
    return "set" if name in _BY_RUN else f"{value:.7g}" if name in _COMPUTED else repr(value)


def _rows(database, query):
    with database.driver.session(database=database.name, notifications_min_severity="OFF") as session:
        return session.run(query).values()


def _snapshot(database, wanted, shown):
    """Counts each node by its content and a digest of its surroundings, so that no key is needed."""

    def content(values):
        return sorted((name, kind, text) for name, kind, value in values if (text := shown(name, value)))

    nodes = {
        node: repr((sorted(labels), content(values)))
        for node, labels, values in _rows(database, _NODES)
        if all(map(wanted, labels))
    }
    around = defaultdict(list)
    for start, end, kind, values in _rows(database, _LINKS):
        if wanted(kind):
            link = repr((kind, content(values), start == end))
            around[start].append((f"out {link}", end))
            around[end].append((f"in {link}", start))
    digests = nodes
    for _ in range(_ROUNDS):
        views = {node: sorted(link + digests[other] for link, other in around[node]) for node in nodes}
        digests = {
            node: blake2b(repr((digests[node], view)).encode(), digest_size=12).hexdigest()
            for node, view in views.items()
        }
    return Counter((nodes[node], len(around[node]), digests[node]) for node in nodes)
