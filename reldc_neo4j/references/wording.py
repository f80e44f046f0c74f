"""How a text words an option's name: as it is, by an alias, by a part of it, and so on."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, number_keys, row_maxima
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.phrase import Phrase, acronyms_of
from reldc_neo4j.matching.spelling import is_typo
from reldc_neo4j.references.options import Targets

WORDINGS = (
    "the name",
    "an alias within the name",
    "another alias",
    "a fitting form",
    "a part of the name",
    "a derived word",
    "an abbreviation",
    "a near name",
)
NAME, ALIAS_WITHIN, ALIAS, FITTING, PART, DERIVED, ABBREVIATION, NEAR = range(len(WORDINGS))
_SURELY_FITS = 0.8
_LOOSELY = {loose.PART: PART, loose.DERIVED: DERIVED, loose.ABBREVIATED: ABBREVIATION}
# About how many texts one name has in each wording. For aliases and parts, they are counted.
_VARIANTS = np.array([1, 1, 1, 2, 1, 3, 3, 100])


class TargetNames:
    """The first name of each target, and its others, by the nodes of a graph."""

    def __init__(self, graph: Graph, targets: Targets) -> None:
        self.nodes, self._targets = graph.numbers(targets.table.element_ids), targets
        self.rows = np.zeros(graph.node_count, np.int64)
        self.rows[self.nodes] = np.arange(len(self.nodes))
        self._known: dict[tuple[str, int], tuple[int, int]] = {}
        kind, names = targets.names[0]
        # A person's similarity alone tells the wording, which saves comparing millions of pairs again.
        self.is_plain = (
            kind == "person" and len(targets.names) == 1 and not any(isinstance(one, list) for one in names)
        )

    def of(self, node: int) -> list[str]:
        return [text for _, names in self._targets.names for text in texts_of(names[self.rows[node]])]

    def worded(self, node: int, wording: int) -> list[str]:
        """The target's aliases of that wording, or the words of its name."""
        first, *aliases = names = self.of(node) or [""]
        if wording == PART:
            return [word for word in first.split() if len(word) > 2 and word != first]
        return [alias for alias in aliases if _wording(alias, names, 1.0)[0] == wording]

    @cached_property
    def namesake_share(self) -> float:
        """The share of targets whose name another has too."""
        counts = Counter(text.casefold() for name in self._targets.names[0][1] for text in texts_of(name)[:1])
        return sum(count for count in counts.values() if count > 1) / (counts.total() + 1)

    def wordings(
        self, choices: Choices, texts: Sequence[str | None], similarities: Floats
    ) -> tuple[Ints, Floats]:
        """For each option its wording, and how many texts would word it so."""
        if self.is_plain:
            tests = {NAME: similarities >= EQUAL, FITTING: similarities >= FITS}
            tests |= {wording: similarities == fit for fit, wording in _LOOSELY.items()}
            found = np.select(list(tests.values()), list(tests), NEAR)
            return found, _VARIANTS[found] * np.where(found == PART, 3.0, 1.0)
        codes = number_keys(texts)[choices.owners] << 32 | choices.options
        _, firsts, inverse = np.unique(codes, return_index=True, return_inverse=True)
        rows = zip(
            choices.owners[firsts].tolist(),
            choices.options[firsts].tolist(),
            similarities[firsts].tolist(),
            strict=True,
        )
        described = [self._describe(texts[row] or "", node, similarity) for row, node, similarity in rows]
        found, counts = np.array(described, np.int64).reshape(-1, 2)[inverse].T
        return found, 1.0 * _VARIANTS[found] * counts

    def _describe(self, text: str, node: int, similarity: float) -> tuple[int, int]:
        if (text, node) not in self._known:
            self._known[text, node] = _wording(
                self._targets.rule.own_words.text(text), self.of(node) or [""], similarity
            )
        return self._known[text, node]


def best_wordings(choices: Choices, wordings: Ints) -> Ints:
    """For each reference, the closest wording among its options."""
    return -row_maxima(choices.starts, -wordings.astype(np.float64)).astype(np.int64)


def _wording(text: str, names: list[str], similarity: float) -> tuple[int, int]:
    read, words = loose.read_loosely(text), loose.name_words(names[0])
    fit, aliases = loose.loose_fit(read, words), max(len(names) - 1, 1)
    if "".join(read.words) == "".join(words) or (similarity >= EQUAL and len(names) == 1):
        return NAME, 1
    if similarity >= EQUAL:
        return ALIAS_WITHIN if fit else ALIAS, aliases
    if fit:
        return _LOOSELY[fit], len(words)
    if similarity in _LOOSELY:
        return _LOOSELY[similarity], 3 * aliases
    spelled, others = "".join(read.words), [loose.name_words(name) for name in names]
    is_slip = any(is_typo(spelled, "".join(own)) or loose.loose_fit(read, own) for own in others)
    is_acronym = spelled in acronyms_of(Phrase(words))
    return FITTING if is_slip or is_acronym or similarity >= _SURELY_FITS else NEAR, 3 * aliases
