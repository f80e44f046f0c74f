"""Writes a text for the target of each hidden link, in the styles of the real references."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.matching import loose, write_like, writing_style
from reldc_neo4j.matching.normalize import fold, texts_of
from reldc_neo4j.references.options import Targets
from reldc_neo4j.references.training.training_graph import TrainingGraph

_CONTEXTS_STUDIED = 600
_WORDS = re.compile(r"\w[\w'-]+")


class TextGenerator:
    """`rows` gives each node's row in the target table."""

    def __init__(self, real: TrainingGraph, targets: Targets, rows: Ints, rng: np.random.Generator) -> None:
        self._rng = rng
        value_kind, names = targets.names[0]
        self._name: Callable[[int], str] = lambda node: next(iter(texts_of(names[rows[node]])), "")
        self._write: Callable[[int, str], str] = cache(
            lambda node, style: write_like(value_kind, names[rows[node]], style)
        )
        choices = real.choices
        studied = rng.permutation(np.unique(choices.contexts))[:_CONTEXTS_STUDIED]
        references = np.flatnonzero(np.isin(choices.contexts, studied)).tolist()
        styles = {}
        by_shape = defaultdict[str, Counter[str]](Counter)
        faithful = []
        for row in references:
            first, end = choices.starts[row : row + 2]
            if len(fitting := first + np.flatnonzero(real.similarities[first:end] > loose.PART)):
                # The loosest fit shows what the text leaves out.
                text = str(real.texts[row])
                option = choices.options[fitting[real.similarities[fitting].argmin()]]
                styles[row] = writing_style(value_kind, text, names[rows[option]])
                by_shape[_shape(text)][styles[row]] += 1
                if len(fitting) == 1:
                    plain = fold(text).title()
                    respelled = _respell(plain, self._name(option))
                    if respelled != plain:
                        faithful.append(verbatim_share(respelled, text) == 1)
        # How often a text keeps the accents and capitals of its target's name.
        self._faithful = (sum(faithful) + 0.5) / (len(faithful) + 1)
        lists = defaultdict(list)
        for row in references:
            alike = by_shape[_shape(str(real.texts[row]))] or Counter(["as is"])
            lists[choices.contexts[row]].append(styles.get(row) or alike.most_common(1)[0][0])
        self._lists = list(lists.values())

    def describe(self, contexts: Ints, targets: Ints) -> list[str]:
        """The links of one context take their styles, such as initials, from one real list."""
        _, numbers = np.unique(contexts, return_inverse=True)
        model_lists = self._rng.integers(len(self._lists), size=len(contexts))[numbers].tolist()
        picks = self._rng.random(len(contexts)).tolist()
        styles = (
            self._lists[model_list][int(pick * len(self._lists[model_list]))]
            for model_list, pick in zip(model_lists, picks, strict=True)
        )
        texts = [self._write(target, style) for target, style in zip(targets.tolist(), styles, strict=True)]
        for place in np.flatnonzero(self._rng.random(len(texts)) < self._faithful).tolist():
            texts[place] = _respell(texts[place], self._name(targets[place]))
        return texts

    def misspell(self, text: str) -> str:
        """Drops, doubles or swaps a letter inside a word."""
        places = [match.start() for match in re.finditer(r"(?<=\w)\w(?=\w)", text)]
        if not places:
            return text
        at = places[self._rng.integers(len(places))]
        letter = text[at]
        following = text[at + 1]
        slips = (following, letter + letter + following, following + letter)
        return text[:at] + slips[self._rng.integers(len(slips))] + text[at + 2 :]


def _shape(text: str) -> str:
    """One letter for each word: i for an initial, W for a word in capitals, w for any other."""
    return "".join(
        "i" if len(word) == 1 else "W" if word.isupper() else "w" for word in re.findall(r"\w+", text)
    )


def verbatim_share(text: str, name: str) -> float:
    """The share of a text's words, initials aside, that the name spells exactly so."""
    words = _words(text)
    return sum(map(name.__contains__, words)) / len(words) if words else 1.0


@lru_cache(maxsize=1 << 10)
def _words(text: str) -> list[str]:
    return _WORDS.findall(text)


def _respell(text: str, name: str) -> str:
    """Gives each word of the text the accents and capitals that it has in the name."""
    spellings = {fold(word): word for word in _WORDS.findall(name)}
    return _WORDS.sub(lambda match: spellings.get(fold(match[0]), match[0]), text)
