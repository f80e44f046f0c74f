"""Learns from a list of texts and a list of names which differences between the two mean nothing.

A text that equals no name differs from its closest one in a *pattern*, such as a missing legal form. To see
how often a pattern arises by chance, some texts are looked up again with their own target hidden. These
*decoys* show what a text without a target finds, and also how many texts have none.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.name_cores import SplitName, place_within, split_name
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.numbers import numeral_of
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.options import Targets
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.training_graph import UNKNOWN

EVIDENCE = "other texts that differ from a name in this way"
_SAME_WORDS = "the same words"
_REMARK = "a remark after the legal form"
_AMID_NOISE = "the name amid codes and recurring words"
_OTHER_FORM = "another legal form"
_GOES_ON = "the name goes on"
_AMID_WORDS = "the name amid other words"
_NUMBER = "a number is added"
# From the closest to the loosest, each with the number of wrong links that it is assumed to start with.
_ASSUMED_WRONG = {
    _SAME_WORDS: 0.1,
    _REMARK: 0.2,
    _AMID_NOISE: 0.1,
    _OTHER_FORM: 1.0,
    _GOES_ON: 1.0,
    _AMID_WORDS: 2.0,
    _NUMBER: 5.0,
}
_RANKS = {pattern: rank for rank, pattern in enumerate(_ASSUMED_WRONG)}
_MOST_STUDIED = 5000  # texts
_DECOYS = 600
_TURNS = 6
_MOST_NOISE = 200  # words
_MUCH_ALIKE = 0.7
_LONG_NUMBER = 5  # digits. It is a code, and no sequel, year or model.
_LEAST_CHANCE = 0.5
_GREATEST_CHANCE = 0.995
# So many verdicts that agree outweigh what the lists show. Otherwise the lists count as a few verdicts.
_UNANIMOUS = 3
_LISTS_BESIDE_UNANIMOUS = 0.3
_LISTS_AS_VERDICTS = 5.0


class _ClosestOptions(NamedTuple):
    """A text's closest options, which share a pattern."""

    pattern: str
    options: list[int]  # places among those that were given


class _Options(NamedTuple):
    targets: list[int]  # rows of their table
    similarities: Floats


def _pattern(text: SplitName, name: SplitName, noise: Collection[str]) -> str | None:
    forms = text.legal_form, name.legal_form
    have_one_form = forms[0] <= forms[1] or forms[1] <= forms[0]
    if "".join(text.words) == "".join(name.words) or _are_reordered(text.words, name.words):
        return _SAME_WORDS if have_one_form else _OTHER_FORM
    added = set(text.words) ^ set(name.words)
    if any(numeral_of(word) and not _is_code(word) for word in added) and len(added) == 1:
        return _NUMBER
    if text.core == name.core and not (text.remark and name.remark):
        return _REMARK if have_one_form else _OTHER_FORM
    if name.words[: len(text.words)] == text.words:
        return _GOES_ON
    if text.core == name.core or place_within(text.words, name.core) is None:
        return None
    if all(word in noise or len(word) == 1 for word in name.core):
        return None
    around = [word for word in text.words if word not in name.core]
    is_noisy = text.has_a_star or any(word in noise or _is_code(word) for word in around)
    return _AMID_NOISE if is_noisy else _AMID_WORDS


def _are_reordered(these: Sequence[str], those: Sequence[str]) -> bool:
    return sorted(these) == sorted(those) and not any(map(str.isdigit, these))


def _is_code(word: str) -> bool:
    digits = sum(map(str.isdigit, word))
    return digits >= _LONG_NUMBER or (digits > 2 and (word.startswith("0") or not word.isdigit()))


class _Lists:
    """The references of one rule, and the names of their options."""

    def __init__(self, task: ResolveTask, kind: int, targets: Targets) -> None:
        self.references = task.references
        self.element_ids = task.graph.element_ids
        self.targets = targets
        self._are_people = targets.names[0][0] == "person"
        choices = self.references.choices
        similarities = self.references.similarities
        self.rows = np.flatnonzero(choices.kinds == kind)
        self.is_equal = row_maxima(choices.starts, similarities) >= EQUAL
        may_fit = similarities == loose.WITHIN if self._are_people else np.isfinite(similarities)
        self.has_fits = (np.bincount(choices.owners, may_fit, len(choices)) > 0) & ~self.is_equal

    def text(self, row: int) -> SplitName:
        return split_name(self.targets.rule.own_words.text(str(self.references.texts[row])))

    def options(self, row: int) -> _Options:
        choices = self.references.choices
        places = slice(choices.starts[row], choices.starts[row + 1])
        targets = [self.targets.rows[self.element_ids[node]] for node in choices.options[places].tolist()]
        return _Options(targets, self.references.similarities[places])

    def names(self, target: int) -> Iterator[SplitName]:
        for _, column in self.targets.names:
            yield from map(split_name, texts_of(column[target]))

    def closest(self, row: int, options: _Options, noise: Collection[str]) -> _ClosestOptions | None:
        text = self.text(row)
        by_closeness = defaultdict[tuple[int, int], set[int]](set)
        for place, target in enumerate(options.targets):
            for name in self.names(target):
                pattern = _pattern(text, name, noise) if text.core and name.core else None
                if pattern in (_AMID_NOISE, _AMID_WORDS):
                    by_closeness[_RANKS[pattern], -len(name.core)].add(place)
                elif pattern and not self._are_people:
                    by_closeness[_RANKS[pattern], 0].add(place)
        if not by_closeness:
            return None
        closeness = min(by_closeness)
        fit = _ClosestOptions(list(_RANKS)[closeness[0]], sorted(by_closeness[closeness]))
        # A name that is much like the whole text beats one that is only a part of it.
        if closeness[1] and np.delete(options.similarities, fit.options).max(initial=0) >= _MUCH_ALIKE:
            return None
        return fit


def learn_patterns(task: ResolveTask, kind: int, mixture: Mixture) -> Mixture:
    """Adds to the mixture, for each pattern, the chance that a text means its closest name."""
    targets = task.references.targets[kind]
    if targets is None or targets.proposer or targets.names[0][0] not in loose.LOOSE_KINDS:
        return mixture
    lists = _Lists(task, kind, targets)
    is_judged = task.references.verdicts[lists.rows] != UNKNOWN
    studied = _distinct_texts(lists, lists.rows[~is_judged])
    if not lists.has_fits[lists.rows].any():
        return mixture
    noise = _noise_words(lists, studied[lists.has_fits[studied]])
    fits = {row: lists.closest(row, lists.options(row), noise) for row in studied[lists.has_fits[studied]]}
    counts = Counter(fit.pattern for fit in fits.values() if fit)
    unfitting = np.count_nonzero(~lists.is_equal[studied]) - counts.total()

    by_chance = _decoy_patterns(lists, studied, fits, noise)
    # Of the decoys, a known share fits no pattern. So the texts that fit none tell how many have no target.
    newcomers = (unfitting + 1) * (by_chance.total() + 1) / (by_chance[None] + 1)
    right, wrong = _verdicts_by_pattern(lists, lists.rows[is_judged], noise)
    chances = {}
    for pattern, assumed in _ASSUMED_WRONG.items():
        expected = newcomers * by_chance[pattern] / (by_chance.total() + 1)
        chance = max(1 - (expected + assumed) / (counts[pattern] + assumed), 0)
        judged = right[pattern] + wrong[pattern]
        is_unanimous = judged >= _UNANIMOUS and not (right[pattern] and wrong[pattern])
        weight = _LISTS_BESIDE_UNANIMOUS if is_unanimous else _LISTS_AS_VERDICTS
        chance = (weight * chance + right[pattern]) / (weight + judged)
        if chance >= _LEAST_CHANCE or is_unanimous:
            chances[pattern] = round(float(min(chance, _GREATEST_CHANCE)), 4)
    return mixture.model_copy(update={"patterns": chances, "noise": sorted(noise)})


def _distinct_texts(lists: _Lists, rows: Ints) -> Ints:
    """One reference for each text, in an order that the order of the nodes does not change."""
    by_text = {str(lists.references.texts[row]): row for row in rows.tolist()}
    ordered = np.array([by_text[text] for text in sorted(by_text)], np.int64)
    return ordered[:: len(ordered) // _MOST_STUDIED + 1]


def _noise_words(lists: _Lists, rows: Ints) -> frozenset[str]:
    """Words that stand beside several different names, as "card" or a wallet's name does on a statement.

    A word of the names counts only if most texts that have it mean another name.
    """
    beside = defaultdict[str, set[tuple[str, ...]]](set)
    for row in rows.tolist():
        words = lists.text(row).words
        for core in {name.core for target in lists.options(row).targets for name in lists.names(target)}:
            if core and place_within(words, core) is not None:
                for word in set(words) - set(core):
                    beside[word].add(core)
    recurring = {word: len(cores) for word, cores in beside.items() if len(cores) > 1}
    in_names = Counter[str]()
    for target in range(len(lists.targets.table) * bool(recurring)):
        in_names.update({word for name in lists.names(target) for word in name.words if word in recurring})
    noise = sorted(word for word, count in recurring.items() if count > in_names[word])
    return frozenset(sorted(noise, key=lambda word: -recurring[word])[:_MOST_NOISE])


def _decoy_patterns(
    lists: _Lists, studied: Ints, fits: dict[int, _ClosestOptions | None], noise: Collection[str]
) -> Counter[str | None]:
    """How often each pattern is the closest one of a text whose target is hidden."""
    choices = lists.references.choices
    targets = lists.targets
    rows = [row for row in studied.tolist() if lists.is_equal[row] or fits.get(row)]
    rows = rows[:: len(rows) // _DECOYS + 1]
    patterns = Counter[str | None]()
    # A few at a time, or they would miss each other.
    for turn in range(_TURNS):
        decoys = rows[turn::_TURNS]
        present = np.ones(len(targets.table), np.bool_)
        for row in decoys:
            fit = fits.get(row)
            options = lists.options(row)
            present[options.targets[fit.options[0] if fit else int(options.similarities.argmax())]] = False
        contexts = [lists.element_ids[choices.contexts[row]] for row in decoys]
        looked_up = targets.options(contexts, [str(lists.references.texts[row]) for row in decoys], present)
        for number, row in enumerate(decoys):
            places = slice(looked_up.starts[number], looked_up.starts[number + 1])
            options = _Options(looked_up.targets[places].tolist(), looked_up.similarities[places])
            if options.similarities.max(initial=0) < EQUAL:
                fit = lists.closest(row, options, noise)
                patterns[fit.pattern if fit else None] += 1
    return patterns


def _verdicts_by_pattern(
    lists: _Lists, judged: Ints, noise: Collection[str]
) -> tuple[Counter[str], Counter[str]]:
    """How many texts of each pattern were judged to mean their closest name, and how many not to."""
    choices = lists.references.choices
    right = Counter[str]()
    wrong = Counter[str]()
    for row in judged[lists.has_fits[judged]].tolist():
        if fit := lists.closest(row, lists.options(row), noise):
            closest = choices.options[choices.starts[row] + np.array(fit.options)]
            tally = right if lists.references.verdicts[row] in closest else wrong
            tally[fit.pattern] += 1
    return right, wrong


def pattern_chances(task: ResolveTask, mixtures: dict[int, Mixture], is_open: Bools) -> Floats:
    """For each closest option of an open reference, the chance of its pattern. NaN for all other options."""
    references = task.references
    chances = np.full(len(references.choices.options), np.nan)
    for kind, mixture in mixtures.items():
        targets = references.targets[kind]
        if not mixture.patterns or targets is None:
            continue
        lists = _Lists(task, kind, targets)
        noise = frozenset(mixture.noise)
        for row in lists.rows[(lists.has_fits & is_open)[lists.rows]].tolist():
            fit = lists.closest(row, lists.options(row), noise)
            if fit and fit.pattern in mixture.patterns:
                places = references.choices.starts[row] + np.array(fit.options)
                chances[places] = mixture.patterns[fit.pattern]
    # A further field that contradicts says more than any pattern.
    chances[references.agreements < 0] = np.nan
    return chances


def with_patterns(choices: Choices, weights: Floats, none: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """The closest options share their pattern's chance, and all else shares the rest, as it did before."""
    owners = choices.owners
    count = len(choices)
    is_closest = np.isfinite(chances)
    has_pattern = np.bincount(owners, is_closest, count) > 0
    chance = row_maxima(choices.starts, np.nan_to_num(chances))
    # A little is added, so that weights of zero can be scaled up.
    shares = weights + 1e-9
    none_shares = none + 1e-6
    of_closest = np.bincount(owners, shares * is_closest, count) + 1e-300
    of_the_rest = np.bincount(owners, shares * ~is_closest, count) + none_shares
    factors = np.where(is_closest, (chance / of_closest)[owners], ((1 - chance) / of_the_rest)[owners])
    return (
        np.where(has_pattern[owners], shares * factors, weights),
        np.where(has_pattern, none_shares * (1 - chance) / of_the_rest, none),
    )
