"""The parameters of each method. docs/duplicates.md tells which defaults the papers give."""

from collections.abc import Iterable, Mapping
from dataclasses import field, fields
from typing import Annotated, Any, ClassVar, Literal, get_origin

from pydantic import ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass

from reldc_neo4j.errors import ConfigError, suggestion

Fraction = Annotated[float, Field(ge=0, le=1)]
CutCost = Annotated[float, Field(ge=0, le=2)]
_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True, config=_STRICT)
class AutoSettings:
    method: ClassVar[str] = "auto"
    attributes_only: bool = False
    precision: Annotated[float, Field(ge=0.5, le=1)] = 0.97  # the share of right pairs inside cores


@dataclass(frozen=True, config=_STRICT)
class CollectiveSettings:
    method: ClassVar[str] = "collective"
    alpha: Fraction = 0.5  # the weight of the graph against the attributes
    threshold: Fraction | None = None  # None lets the graph decide
    graph_similarity: Literal["neighbourhood", "edge_detail"] = "neighbourhood"
    linkage: Literal["single", "representative"] = "single"
    secondary: Literal["jaro_winkler", "jaro", "levenshtein"] = "jaro_winkler"
    token_threshold: Fraction = 0.9  # two words that are less alike do not count in SoftTF-IDF
    first_initial: Fraction = 0.75
    first_wrong: Fraction = 0.001
    first_dropped: Fraction = 0.001
    middle_initial: Fraction = 0.25
    middle_wrong: Fraction = 0.002
    middle_dropped: Fraction = 0.7
    bootstrap: bool = True
    common_names: tuple[str, ...] = ()  # family names, beside those that the graph shows to be common
    common_initials: Annotated[int, Field(ge=2)] = 3  # a family name with this many first initials is common
    name_weight: Fraction = 0.75
    floor: Fraction = 0.5  # names that are less alike are no candidates
    thresholds: dict[str, Fraction] = field(default_factory=dict)  # by rule, in place of `threshold`


@dataclass(frozen=True, config=_STRICT)
class PartitionSettings:
    method: ClassVar[str] = "partition"
    max_length: Annotated[int, Field(ge=1, le=12)] = 5
    edge_weight: Fraction = 0.5
    type_weights: dict[str, Fraction] = field(default_factory=dict)  # by relationship type
    similarity_weight: Fraction = 0.01
    similarity_edges: Annotated[int, Field(ge=0, le=12)] = 1  # the most on one path
    alpha: Fraction = 1.0  # the weight of connection strength against the attributes
    threshold: CutCost | None = None  # a cheaper normalized cut is made
    parts: Annotated[int, Field(ge=1)] | None = None  # the known number of entities in each subgraph
    merge_trivial: bool = True
    budget: Annotated[int, Field(ge=1)] = 100_000  # steps from one node; beyond them, paths are shorter
    name_weight: Fraction = 0.75
    floor: Fraction = 0.7  # names that are less alike have no similarity edge
    thresholds: dict[str, CutCost] = field(default_factory=dict)


@dataclass(frozen=True, config=_STRICT)
class PropagateSettings:
    method: ClassVar[str] = "propagate"
    threshold: Fraction | None = None
    beta: Fraction = 0.1  # for each merged strong neighbour
    gamma: Fraction = 0.05  # for each merged weak neighbour
    gate: Fraction = 0.7  # the real-valued score from which those two count
    name_weight: Fraction = 0.75
    # For a node of which its owner has only one, as an article has one venue.
    sole_beta: Fraction = 0.2
    sole_gate: Fraction = 0.1
    sole_name_weight: Fraction = 0.4
    owners: dict[str, Literal["start", "end", "neither"]] = field(default_factory=dict)  # by type
    keys: tuple[str, ...] = ()  # properties that identify a node, beside those of kind `email`
    propagation: bool = True
    enrichment: bool = True
    cross_attributes: bool = True
    person_constraints: bool = True
    floor: Fraction = 0.6
    value_constraints: bool = True
    thresholds: dict[str, Fraction] = field(default_factory=dict)


PublishedSettings = CollectiveSettings | PartitionSettings | PropagateSettings
MethodSettings = AutoSettings | PublishedSettings
METHODS: dict[str, type[MethodSettings]] = {
    settings.method: settings
    for settings in (AutoSettings, CollectiveSettings, PartitionSettings, PropagateSettings)
}


def parse_settings(method: str, assignments: Iterable[str] = ()) -> MethodSettings:
    """From `name=value`, `name=one,two` and `name.key=value`."""
    if method not in METHODS:
        raise ConfigError(f"Unknown method {method!r}. There are: {', '.join(METHODS)}.")
    shapes = {known.name: get_origin(known.type) for known in fields(METHODS[method])}
    values: dict[str, Any] = {}
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        name, _, key = path.strip().partition(".")
        name = name.replace("-", "_")
        if name not in shapes:
            hint = suggestion(name, shapes) or f" It has: {', '.join(shapes)}."
            raise ConfigError(f"The method {method!r} has no setting {name!r}.{hint}")
        if not equals or bool(key) != (shapes[name] is dict):
            part = ".RULE" if name == "thresholds" else ".TYPE"
            raise ConfigError(f"Write {assignment!r} as {name}{part * (shapes[name] is dict)}=VALUE.")
        if key:
            values.setdefault(name, {})[key] = text.strip()
        else:
            values[name] = (
                [item.strip() for item in text.split(",")] if shapes[name] is tuple else text.strip()
            )
    return _validated(METHODS[method], values)


def _validated(settings_class: type[MethodSettings], values: Mapping[str, Any]) -> MethodSettings:
    try:
        return settings_class(**values)
    except ValidationError as error:
        fault = error.errors()[0]
        name = ".".join(map(str, fault["loc"]))
        raise ConfigError(f"The setting {name} is {fault['input']!r}. {fault['msg']}.") from error
