"""A rule's properties as distinct values, each pair of which is compared once."""

from collections.abc import Collection, Sequence
from typing import Any

from reldc_neo4j.duplicates.columns import columns_or_blank, first_of_kinds
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.matching import Kind
from reldc_neo4j.matching.compare import COMPARERS, forms_of
from reldc_neo4j.matching.normalize import texts_of

# Two values that are less similar than this speak against each other.
CONTRADICTS = 0.5


class PropertyValues:
    """One property. Values are numbered; texts with equal normal forms are one value."""

    def __init__(self, name: str, kind: Kind, column: Sequence[object]) -> None:
        self.name = name
        self.kind = kind
        self.texts: list[str] = []
        self.forms: list[tuple[Any, ...]] = []
        self.holders: list[list[int]] = []
        self.of_place: list[tuple[int, ...]] = []
        self._known: dict[tuple[int, int], float] = {}
        numbers: dict[tuple[Any, ...], int] = {}
        for place, raw in enumerate(column):
            texts = {forms: text for text in texts_of(raw) if (forms := forms_of(kind, text))}
            for forms, text in texts.items():
                if forms not in numbers:
                    numbers[forms] = len(numbers)
                    self.texts.append(text)
                    self.forms.append(forms)
                    self.holders.append([])
                self.holders[numbers[forms]].append(place)
            self.of_place.append(tuple(numbers[forms] for forms in texts))

    def compare(self, a: int, b: int) -> float:
        if a == b:
            return 1.0
        pair = (a, b) if a < b else (b, a)
        if pair not in self._known:
            self._known[pair] = self.measure(*pair)
        return self._known[pair]

    def measure(self, a: int, b: int) -> float:
        return COMPARERS[self.kind].best(self.forms[a], self.forms[b])

    def best(self, these: Collection[int], those: Collection[int]) -> float | None:
        """The similarity of the closest two values; None if a side has none."""
        if not these or not those:
            return None
        if any(value in those for value in these):
            return 1.0
        return max(self.compare(a, b) for a in these for b in those)

    def between(self, a: int, b: int) -> float | None:
        """The similarity of two places."""
        return self.best(self.of_place[a], self.of_place[b])


def read_attributes(nodes: RuleNodes) -> list[PropertyValues]:
    """The naming property comes first: the first name or text in `match`, else the first of all.

    The papers know no embeddings, so those are left out.
    """
    columns = columns_or_blank(nodes)
    naming = first_of_kinds(columns, ("person", "organization", "text"))
    others = [column for column in columns if column is not naming]
    return [PropertyValues(column.name, column.kind, column.values) for column in (naming, *others)]


def combine(similarities: Sequence[float | None], name_weight: float) -> float:
    """The name's similarity, then the others', which share the rest of the weight. None is left out."""
    name = similarities[0]
    others = [value for value in similarities[1:] if value is not None]
    if not others:
        return name or 0.0
    rest = sum(others) / len(others)
    return rest if name is None else name_weight * name + (1 - name_weight) * rest


def contradict(attributes: Sequence[PropertyValues], a: int, b: int) -> bool:
    """Whether a property of two places disagrees. A person may have several email addresses."""
    similarities = (attribute.between(a, b) for attribute in attributes if attribute.kind != "email")
    return any(similarity is not None and similarity < CONTRADICTS for similarity in similarities)
