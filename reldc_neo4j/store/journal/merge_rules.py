"""Completes a rule's settings for merging with what a sample of its nodes shows."""

from reldc_neo4j.applying.keeping.dates import is_change_stamp, is_creation_stamp
from reldc_neo4j.applying.keeping.picking import USUAL_SEPARATOR
from reldc_neo4j.applying.keeping.traits import PropertyTraits, UsualSpelling
from reldc_neo4j.applying.merges import (
    MergeRule,
)
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.normalize import identifier_words
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import property_names, require_properties
from reldc_neo4j.store.templates import any_of, statement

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
        present = (
            property_name for label in rule.all_labels for property_name in property_names(database, label)
        )
        if not any(
            is_change_stamp(property_name) or is_creation_stamp(property_name) for property_name in present
        ):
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
