"""What `apply` is going to do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.applying.folding import Folding
from reldc_neo4j.applying.keeping.traits import PropertyTraits
from reldc_neo4j.config.model import KeepRule
from reldc_neo4j.errors import ConfigError, DataError

REFUSED = "Neo4j refused the change"
CHANGED_SINCE_PLAN = "changed since the plan was made"


@dataclass(frozen=True)
class ApplySettings:
    create_unmatched: bool = False  # makes a node for each reference that fits none
    keep_parallel: bool = False  # leaves equal relationships side by side after a merge
    batch_size: int = 5_000  # nodes and relationships in a transaction that several decisions share
    max_moves: int = 250_000  # relationships that the transaction of one cluster may move
    rules: Sequence[str] = ()  # only the rules with these names; by default all
    max_merges: int | None = None  # a plan with more is refused
    writers_paused: bool = False  # the user vouches that other clients only read
    entities: bool = False  # writes a node for each entity, and merges nothing

    def __post_init__(self) -> None:
        if min(self.batch_size, self.max_moves) < 1:
            raise ConfigError("The batch size and the limit on moves must be 1 or more.")
        if self.max_merges is not None and self.max_merges < 0:
            raise ConfigError("The limit on merges must be 0 or more.")
        if isinstance(self.rules, str):
            raise ConfigError(f"`rules` is a list of names, such as [{self.rules!r}].")

    def selects(self, rule: object) -> bool:
        return not self.rules or rule in self.rules


@dataclass(frozen=True)
class Remark:
    """Something that is left as it is. `node` is an element id, until a workflow puts the name there."""

    reason: str
    node: str
    detail: str = ""


@dataclass(frozen=True)
class Link:
    """Nodes by element id. With no `target`, a node with `label` and `properties` is made."""

    choice: str
    context: str
    target: str | None
    type: str
    outgoing: bool  # from the context
    weight: float
    confirmed: bool
    text: str
    label: str | None = None
    properties: dict[str, Any] | None = None
    reference: str | None = None  # the rule whose text it stands for


@dataclass(frozen=True)
class Merge:
    members: list[str]  # element ids; the survivor is first
    clusters: dict[str, frozenset[str]]  # the members of each cluster, by its element id
    keep: dict[str, KeepRule]
    moves: int  # the relationships of all but the survivor
    survivor: str = ""  # its name
    # The same of cores, by their cluster and number. Such a cluster stays, with the survivor in it.
    cores: dict[tuple[str, int], frozenset[str]] = field(default_factory=dict)
    separators: dict[str, str] = field(default_factory=dict)  # of the texts that are lists
    traits: PropertyTraits = field(default_factory=PropertyTraits, repr=False)
    # The member whose name is least like the survivor's, and that likeness from 0 to 1.
    least_alike: str = ""
    likeness: float = 1.0


@dataclass(frozen=True)
class RelationshipChanges:
    """The number of the user's relationships by type."""

    folded: dict[str, int] = field(default_factory=dict)  # set aside, as each repeats another
    loops: dict[str, int] = field(default_factory=dict)  # set aside, as each joins two members
    joined: dict[str, int] = field(default_factory=dict)  # set aside for one that holds their texts
    left_parallel: dict[str, int] = field(default_factory=dict)  # each stays beside an equal one


@dataclass(frozen=True)
class ApplyPlan:
    settings: ApplySettings
    links: list[Link] = field(repr=False)
    merges: list[Merge] = field(repr=False)
    skipped: list[Remark]
    uncertain_choices: int
    uncertain_clusters: int
    resumes: str | None  # the unfinished run that this one goes on with
    unfinished: list[str]  # `resolve` or `dedupe`, if its latest run did not finish
    cores_left: dict[str, int] = field(default_factory=dict)  # by rule, where it lacks merge = "cores"
    warnings: list[str] = field(default_factory=list)  # what looks wrong
    audits: list[Audit] = field(default_factory=list)
    relationships: RelationshipChanges = field(default_factory=RelationshipChanges)
    folding: Folding = field(default_factory=Folding, repr=False)
    outdated_links: list[str] = field(default_factory=list, repr=False)  # applied for a text that is gone
    entities: dict[str, int] = field(default_factory=dict)  # how many are created, updated and removed

    @property
    def empty(self) -> bool:
        return not (
            self.links or self.outdated_links or self.merges or any(self.entities.values()) or self.resumes
        )

    def check_size(self) -> None:
        limit = self.settings.max_merges
        if limit is not None and len(self.merges) > limit:
            raise DataError(
                f"Nothing was changed. The plan has {len(self.merges):,} merges, and --max-merges"
                f" allows {limit:,}."
            )

    def summary(self) -> dict[str, Any]:
        return {
            "links": dict(Counter(link.type for link in self.links)),
            "outdated_links": len(self.outdated_links),
            "entities": self.entities,
            "nodes_to_create": sum(link.target is None for link in self.links),
            "merges": [
                {
                    "survivor": merge.survivor,
                    "members": len(merge.members),
                    "moves": merge.moves,
                    "least_alike": merge.least_alike,
                    "likeness": merge.likeness,
                }
                for merge in self.merges
            ],
            "nodes_to_remove": sum(len(merge.members) - 1 for merge in self.merges),
            "relationships": self.relationships,
            "skipped": self.skipped,
            "uncertain_choices": self.uncertain_choices,
            "uncertain_clusters": self.uncertain_clusters,
            "cores_left": self.cores_left,
            "warnings": self.warnings,
            "audits": self.audits,
            "resumes": self.resumes,
            "unfinished": self.unfinished,
        }
