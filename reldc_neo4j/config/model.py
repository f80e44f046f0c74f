"""The sections of `reldc.toml`."""

import re
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    StrictStr,
    StringConstraints,
    model_validator,
)

from reldc_neo4j.errors import suggestion
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.own_words import OwnWords, synonym_key

Name = Annotated[str, StringConstraints(min_length=1, strict=True)]
Match = Annotated[dict[Name, Kind], Field(min_length=1)]
Direction = Literal["from_target", "to_target"]
KeepRule = Literal[
    "survivor", "longest", "most_common", "min", "max", "all", "newest", "best", "sum", "preferred"
]
Ranking = Annotated[list[StrictStr | StrictInt | StrictBool], Field(min_length=1)]
_HOW_TO_MERGE = {"keep", "merge", "separators", "updated", "prefer"}


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: object) -> object:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(str(key), cls.model_fields) or f" Known: {', '.join(cls.model_fields)}."
                raise ValueError(f"unknown key {key!r}.{hint}")
        return given


class GraphSettings(Section):
    key: Name | None = None
    weight: Name | None = None
    relationships: list[Name] | None = None
    # Path types, as "Paper-WROTE-Author" or as a list of labels and types in turn.
    paths: list[Name | list[Name]] | None = None
    exclude_paths: list[Name | list[Name]] = []

    @property
    def key_property(self) -> str:
        """`import` stores a file's ids as `id`, so a graph that came from files needs no `key`."""
        return self.key or "id"


class Rule(Section):
    # Patterns that are taken out of values before they are compared.
    ignore: list[Name] = []
    # Groups of words or names that are the same.
    synonyms: list[list[Name]] = []

    @model_validator(mode="after")
    def _check_own_words(self) -> Self:
        for pattern in self.ignore:
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"{pattern!r} in 'ignore' is no regular expression: {error}.") from error
        groups: dict[str, int] = {}
        for number, group in enumerate(self.synonyms):
            if len(group) < 2 or not all(map(str.strip, group)):
                raise ValueError(
                    """each group of 'synonyms' needs two texts, as in [["Hldgs", "Holdings"]]."""
                )
            for text in group:
                if groups.setdefault(synonym_key(text), number) != number:
                    raise ValueError(f"{text!r} is in two groups of 'synonyms'. Make them one group.")
        return self

    @property
    def own_words(self) -> OwnWords:
        return _own_words(tuple(self.ignore), tuple(map(tuple, self.synonyms)))

    @property
    def unused_own_words(self) -> set[str]:
        """A signature leaves these out, so that it equals the one that an earlier release stored."""
        return {name for name in ("ignore", "synonyms") if not getattr(self, name)}


_own_words = lru_cache(maxsize=64)(OwnWords)


class ReferenceRule(Rule):
    """Text on `context` nodes that should be a link to a `target` node."""

    context: Name
    property: Name
    target: Name
    match: Match
    # Further fields of a reference: target property = context property.
    fields: dict[Name, Name] = {}
    # A read-only query that proposes options in place of the name index.
    options: Name | None = None
    relationship: Name | None = None
    direction: Direction | None = None
    # A context is linked only to targets with the same values of these properties.
    scope: list[Name] = []
    # Whether two texts of one list may mean the same node. By default it is learned.
    repeats: StrictBool | None = None

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        for name in self.fields:
            if name not in self.match:
                raise ValueError(f"the field {name!r} needs a kind in 'match'.")
        if "embedding" in self.match.values():
            raise ValueError("a text cannot be compared with an embedding. That kind is for [duplicates].")
        if not self.name_properties():
            raise ValueError("'match' needs a target property that is not in 'fields', for the text itself.")
        return self

    def name_properties(self) -> list[str]:
        """The target properties that the text is compared with."""
        return [name for name in self.match if name not in self.fields]


class DuplicateRule(Rule):
    """Nodes of one label, or of any of several `labels`, that should be one node."""

    label: Annotated[str, StringConstraints(strict=True)] = ""
    labels: list[Name] = []
    match: Match
    distinct_within: list[Name] = []
    unique_per: Name | None = None
    # Which value of a property the merged node gets.
    keep: dict[Name, KeepRule] = {}
    # What `apply` merges: only resolved clusters, or also the cores of uncertain ones.
    merge: Literal["resolved", "cores"] = "resolved"
    # Only nodes with equal values are joined. A missing value is a scope of its own.
    scope: list[Name] = []
    # No cluster holds two different values. A missing value agrees with any.
    must_agree: list[Name] = []
    # Texts that are lists, by the mark between their items. The merged node gets every member's items.
    separators: dict[Name, Name] = {}
    # The property that tells when a record was last changed.
    updated: Name | None = None
    # For each property, the values whose records are trusted most, best first.
    prefer: dict[Name, Ranking] = {}

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        if bool(self.label) == bool(self.labels):
            raise ValueError("give either the key 'label', or 'labels' for several.")
        if self.unique_per in self.scope:
            raise ValueError(
                f"{self.unique_per!r} cannot be both 'unique_per' and in 'scope': nothing could merge."
            )
        if "preferred" in self.keep.values() and not self.prefer:
            raise ValueError(
                """keep = "preferred" needs 'prefer', such as prefer = { source = ["register", "crm"] }."""
            )
        return self

    @property
    def all_labels(self) -> list[str]:
        return list(dict.fromkeys(self.labels)) or [self.label]

    @property
    def label_text(self) -> str:
        """As in a Cypher pattern: `Organization|Company`."""
        return "|".join(self.all_labels)

    @property
    def judged_properties(self) -> list[str]:
        """Those that are compared, and those of the constraints."""
        sources = [self.unique_per] if self.unique_per else []
        return list(dict.fromkeys([*self.match, *sources, *self.scope, *self.must_agree]))

    def judging_terms(self) -> list[object]:
        """All that bears on which nodes are one, without what only says how to merge them."""
        return [list(self.match.items()), self.model_dump(exclude=_HOW_TO_MERGE | self.unused_own_words)]


class Config(Section):
    graph: GraphSettings = GraphSettings()
    references: dict[Name, ReferenceRule] = {}
    duplicates: dict[Name, DuplicateRule] = {}

    @property
    def duplicate_labels(self) -> list[str]:
        """Those of each rule for duplicates in turn, so one may come twice."""
        return [label for rule in self.duplicates.values() for label in rule.all_labels]
