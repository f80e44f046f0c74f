"""Reads what decides whether, and how, a cluster is merged."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from reldc_neo4j.applying.keeping.dates import is_change_stamp, is_creation_stamp
from reldc_neo4j.applying.keeping.flags import TRUTH_WORDS
from reldc_neo4j.applying.keeping.picking import USUAL_SEPARATOR
from reldc_neo4j.applying.keeping.traits import PropertyTraits, UsualSpelling
from reldc_neo4j.applying.merges import (
    STILL_TO_LINK,
    Constrained,
    Member,
    MergeBlockers,
    MergeRule,
    ResolvedCluster,
)
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.absorbed import with_absorbed_constraints
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.matching.normalize import identifier_words
from reldc_neo4j.store.database import Database, ResultRow, Transaction, batches
from reldc_neo4j.store.graph.fetch import read_absorbed
from reldc_neo4j.store.graph.schema import property_names, require_properties, unique_constraints
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.templates import any_of, statement

_LONG_TEXT = 100  # characters


def read_resolved(database: Database) -> list[ResolvedCluster]:
    """Resolved clusters, and the cores of the others."""
    query = statement("apply/clusters", clusters=statement("clusters/all"))
    return _resolved(read_by_ids(database, query, node_ids(database, "ReldcCluster")))


def reread_resolved(transaction: Transaction, ids: Sequence[str]) -> list[ResolvedCluster]:
    query = statement("apply/clusters", clusters=statement("apply/given_clusters"))
    return _resolved(transaction.run(query, only=ids))


def _resolved(rows: Iterable[ResultRow]) -> list[ResolvedCluster]:
    found: list[ResolvedCluster] = []
    for *columns, cores, core_fingerprints in rows:
        cluster = ResolvedCluster(*columns)
        found += [cluster] if cores is None else cluster.cores(cores, core_fingerprints)
    return found


def read_members(
    database: Database, config: Config, ids: Sequence[str], run: str | None, ages: Mapping[str, int]
) -> dict[str, Member]:
    pages = read_by_ids(
        database,
        statement("apply/members"),
        ids,
        key=config.graph.key_property,
        run=run or "",
        names=[STILL_TO_LINK, *(name for rule in config.duplicates.values() for name in rule.prefer)],
        truth_words=TRUTH_WORDS | {"0": False, "1": True},
    )
    return {
        node: Member(node, key, own_degree, degree, property_count, dict(deciding_values), ages.get(node, 0))
        for page in pages
        for node, key, own_degree, degree, property_count, deciding_values in page["members"]
    }


def read_blockers(database: Database, config: Config, ids: Sequence[str], run: str | None) -> MergeBlockers:
    different = defaultdict[str, set[str]](set)
    confirmed_same = set[str]()
    for verdict in read_verdicts(database):
        for node in verdict.about:
            if verdict.kind == "same":
                confirmed_same.add(node)
            elif verdict.kind == "different":
                different[node].update(verdict.about)
    constrained = [
        _read_constrained(database, config, name, ids, run)
        for name, rule in config.duplicates.items()
        if rule.unique_per or rule.distinct_within or rule.scope or rule.must_agree
    ]
    return MergeBlockers(constrained, different, confirmed_same)


def count_long_texts(database: Database, merges: Sequence[Merge]) -> Counter[str]:
    """By property, the merges that keep only one of several long texts."""
    counts = Counter[str]()
    for batch in batches(merges):
        kept = [
            [*one.separators, *(name for name, rule in one.keep.items() if rule == "all")] for one in batch
        ]
        rows = database.read(
            statement("apply/long_texts"), merges=[one.members for one in batch], kept=kept, long=_LONG_TEXT
        )
        counts.update({row["name"]: row["merges"] for row in rows})
    return counts


def _read_constrained(
    database: Database, config: Config, name: str, ids: Sequence[str], run: str | None
) -> Constrained:
    rule = config.duplicates[name]
    key = config.graph.key_property
    names = list(dict.fromkeys(filter(None, [key, rule.unique_per, *rule.scope, *rule.must_agree])))
    given = {"labels": rule.all_labels, "names": names, "types": rule.distinct_within, "run": run or ""}
    rows = list(read_by_ids(database, statement("apply/constrained"), ids, **given))
    nodes = [row["id"] for row in rows]
    table = NodeTable(nodes, {own: [row["values"][place] for row in rows] for place, own in enumerate(names)})
    if rule.unique_per or rule.must_agree:
        table = with_absorbed_constraints(
            table, read_absorbed(database, rule.all_labels, names, nodes), rule, key
        )
    values = {node: {own: table.columns[own][row] for own in names} for row, node in enumerate(nodes)}
    return Constrained(name, rule, values, {row["id"]: row["neighbours"] for row in rows})


# Completes a rule's settings for merging with what a sample of its nodes shows.

_SAMPLE = 10_000  # nodes
_LONGEST = 200  # characters of a value that are looked at
_WORDS_FOR_AN_ID = {"id", "uid", "uuid", "guid", "key", "pk", "uri"}
_SPELLED_KINDS = ("person", "organization", "text", "address")


def read_merge_rule(database: Database, config: Config, name: str, run: str | None) -> MergeRule:
    """`run` is the one that is resumed. A cluster that the user has made may have no rule."""
    key = config.graph.key_property
    rule = config.duplicates.get(name)
    if rule is None:
        return MergeRule({}, {}, PropertyTraits(key))
    query = statement("apply/property_shapes", labels=any_of(rule.all_labels))
    shapes = database.read(query, sample=_SAMPLE, separator=USUAL_SEPARATOR, longest=_LONGEST)
    # A `keep` that chooses one value goes before a separator that the user has not named.
    separators = {
        shape["name"]: USUAL_SEPARATOR
        for shape in shapes
        if shape["is_delimited"] and rule.keep.get(shape["name"], "all") == "all"
    }
    ids = [shape["name"] for shape in shapes if shape["is_distinct"] and _names_an_id(shape["name"])]
    traits = PropertyTraits(
        key=key,
        kinds=rule.match,
        updated=rule.updated,
        prefer=rule.prefer,
        identifying=frozenset(filter(None, [*ids, *rule.prefer, rule.unique_per])),
        zero_or_one=frozenset(shape["name"] for shape in shapes if shape["is_zero_or_one"]),
        spellings=_read_spellings(database, rule, run),
    )
    return MergeRule(rule.keep, separators | rule.separators, traits)


def check_merge_rule(database: Database, name: str, rule: DuplicateRule) -> None:
    named = [*rule.keep, *rule.separators, *rule.scope, *rule.must_agree, *rule.prefer, rule.updated]
    require_properties(database, rule.all_labels, filter(None, named), f"duplicates.{name}")
    if "newest" in rule.keep.values() and not rule.updated:
        present = (own for label in rule.all_labels for own in property_names(database, label))
        if not any(is_change_stamp(own) or is_creation_stamp(own) for own in present):
            raise ConfigError(
                f'[duplicates.{name}]: keep = "newest" needs to know when a record was changed. Name that'
                ' property, as in updated = "modified_at".'
            )


def _names_an_id(name: str) -> bool:
    return not _WORDS_FOR_AN_ID.isdisjoint(identifier_words(name))


def _read_spellings(database: Database, rule: DuplicateRule, run: str | None) -> dict[str, UsualSpelling]:
    rows = database.read(
        statement("apply/spellings", labels=any_of(rule.all_labels)),
        labels=rule.all_labels,
        names=[name for name, value_kind in rule.match.items() if value_kind in _SPELLED_KINDS],
        run=run or "",
        sample=_SAMPLE,
        longest=_LONGEST,
    )
    return {row["name"]: UsualSpelling(row["texts"]) for row in rows}


# Finds the absorbed nodes that an application has created again, where a constraint allows only one.


def find_rewritten(database: Database, config: Config, run: str) -> dict[str, str]:
    """By the element id of a `ReldcOriginal`, the node that now has its key and its name."""
    key, found = config.graph.key_property, dict[str, str]()
    labels = [label for label, names in unique_constraints(database) if names == [key]]
    for rule in config.duplicates.values():
        for label in labels:
            query = statement("undo/rewritten", label=label, key=key)
            given = {"run": run, "label": label, "labels": rule.all_labels, "name": next(iter(rule.match))}
            rows = read_by_ids(database, query, node_ids(database, "ReldcOriginal"), key=key, **given)
            found |= {row["original"]: row["node"] for row in rows}
    return found
