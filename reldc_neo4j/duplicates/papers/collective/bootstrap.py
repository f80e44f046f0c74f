"""Relational bootstrapping (section 6.2): safe first merges, so that clusters have neighbours in common."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cache

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues, contradict
from reldc_neo4j.duplicates.papers.common.candidates import Pair
from reldc_neo4j.duplicates.papers.common.entities import GrowingClusters
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.settings import CollectiveSettings
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person import FITS, compare_people
from reldc_neo4j.matching.person_name import PersonName, is_initial


def bootstrap_pairs(
    entities: GrowingClusters, rule: RuleRecords, pairs: Iterable[Pair], settings: CollectiveSettings
) -> Iterator[Pair]:
    """The pairs of places with one name. An ambiguous name also needs a neighbour with one name."""
    names = rule.attributes[0]
    same_name = cache(lambda a, b: a == b or (names.kind == "person" and _initialed(names, a, b)))
    ambiguous = ambiguous_people(names, settings) if names.kind == "person" else set()
    alike = []
    for a, b in sorted(pairs):
        values = {v for x in names.of_place[a] for y in names.of_place[b] if same_name(x, y) for v in (x, y)}
        if not values:
            continue
        # Two holders that are known to differ show that the name does not identify.
        if rule.clusters.are_separated(a, b) or contradict(rule.attributes, a, b):
            ambiguous |= values
        else:
            alike.append((a, b, values))

    @cache
    def neighbour_names(place: int) -> set[Hashable]:
        others = (other for edge in entities.edges[rule.first + place] for other in edge)
        return {name for other in others for name in entities.records.names(other)}

    for a, b, values in alike:
        if ambiguous.isdisjoint(values) or not neighbour_names(a).isdisjoint(neighbour_names(b)):
            yield a, b


def _initialed(names: PropertyValues, a: int, b: int) -> bool:
    """Whether two people's names are equal, except that one may have initials for given names."""
    x = names.forms[a][0]
    y = names.forms[b][0]
    if (x.family, x.marks, len(x.given)) != (y.family, y.marks, len(y.given)):
        return False
    return all(
        this in (that, that[0]) or that == this[0] for this, that in zip(x.given, y.given, strict=True)
    )


def ambiguous_people(names: PropertyValues, settings: CollectiveSettings) -> set[int]:
    """The values with a common family name, or whose family name and initial several people have."""
    listed = {"".join(words_of(name)) for name in settings.common_names}
    families: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for value, forms in enumerate(names.forms):
        families["".join(forms[0].family)]["".join(forms[0].given)[:1]].append(value)
    ambiguous: set[int] = set()
    for family, by_initial in families.items():
        common = family in listed or len(by_initial.keys() - {""}) >= settings.common_initials
        for values in by_initial.values():
            if common or _are_several([names.forms[value][0] for value in values]):
                ambiguous.update(values)
    return ambiguous


def _are_several(people: list[PersonName]) -> bool:
    """Whether some name does not fit the fullest one."""
    fullest = max(people, key=lambda name: (sum(not is_initial(w) for w in name.given), len(name.given)))
    return any(compare_people(name, fullest) < FITS for name in people)
