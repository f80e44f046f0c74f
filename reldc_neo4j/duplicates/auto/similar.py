"""The pairs of distinct values that resemble each other."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import fuzz, process

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of
from reldc_neo4j.duplicates.auto.blocks import distinct_pairs, incidence, pairs_within, window_for
from reldc_neo4j.duplicates.auto.comparing import BlockMap, compare_pairs
from reldc_neo4j.duplicates.auto.rarity import word_information
from reldc_neo4j.duplicates.auto.values import PHRASE_KINDS, Field
from reldc_neo4j.matching import person, phrase
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.spelling import typo_keys

FLOOR = 0.4
_RAREST_WORDS = 3
_COMMON_WORD_VALUES, _COMMON_WORD_SHARE = 200, 0.05
_TITLE_END = 20  # letters; titles that share as many may differ in a subtitle
_LEAST_SHARED_SPELLING = 60


class Similar(NamedTuple):
    pairs: Ints
    similarity: Floats


def similar_values(field: Field, map_blocks: BlockMap) -> Similar:
    information = word_information(field) if field.kind in PHRASE_KINDS else {}
    if field.kind in PHRASE_KINDS:
        pairs = _phrase_candidates(field, information)
    else:
        pairs = _person_candidates(field) if field.kind == "person" else _scalar_candidates(field)
    scores = compare_pairs(field, pairs, information, map_blocks)
    return Similar(pairs[scores >= FLOOR], scores[scores >= FLOOR])


def _sharing(field: Field, keys_of: Callable[[Any], Iterator[str]], rank: Ints | None = None) -> Ints:
    keys, _ = incidence((key for form in value for key in keys_of(form)) for value in field.values)
    window = window_for(8 * len(field.values))
    return distinct_pairs(
        pairs_within(keys.indices.astype(np.int64), rows_of(keys.indptr.astype(np.int64)), window, rank)
    )


def _person_candidates(field: Field) -> Ints:
    single_words = {"".join(form.family) for value in field.values for form in value if not form.given}

    def keys_of(name: Any) -> Iterator[str]:
        yield from person.fitting_keys(name)
        yield from person.near_keys(name)
        yield from single_words & {"".join(name.family), *name.given[:1]}

    # The vaguest names lead their blocks, since they fit the most others.
    detail = np.array([len("".join(value[0].given)) for value in field.values], np.int64)
    return _sharing(field, keys_of, np.minimum(detail, 2))


def _phrase_candidates(field: Field, information: dict[str, float]) -> Ints:
    unique = max(information.values(), default=0.0)

    def sure_keys(form: Any) -> Iterator[str]:
        yield form.spelled
        yield from (acronym for acronym in phrase.acronyms_of(form) if acronym in information)
        if len(form.content) > 1:
            yield " ".join(word[:3] for word in form.content)
        if field.kind == "text" and len(form.content) > 2:
            yield from (f"{form.spelled[:_TITLE_END]}*", f"*{form.spelled[-_TITLE_END:]}")

    def loose_keys(form: Any) -> Iterator[str]:
        by_rarity = sorted(set(form.content), key=lambda word: (-information[word], word))
        yield from [word for word in by_rarity if information[word] < unique][:_RAREST_WORDS]
        yield " ".join(word[0] for word in form.content) if len(form.content) > 2 else form.content[0]
        if len(form.content) <= 2:
            yield from typo_keys(by_rarity[0])

    loose = _sharing(field, loose_keys)
    texts = _telling_texts(field)
    spelling = process.cpdist(texts[loose[:, 0]], texts[loose[:, 1]], scorer=fuzz.token_set_ratio)
    close = loose[spelling >= _LEAST_SHARED_SPELLING]
    lengths = np.array([len(value[0].words) for value in field.values], np.int64)
    return distinct_pairs(np.concatenate([_sharing(field, sure_keys, lengths), close]))


def _telling_texts(field: Field) -> NDArray[np.object_]:
    """Each value without the words that a large share of all values have, such as "university"."""
    words = [[word for form in value for word in form.content] for value in field.values]
    most = max(_COMMON_WORD_VALUES, _COMMON_WORD_SHARE * len(words))
    common = {word for word, count in Counter(chain.from_iterable(words)).items() if count > most}
    return np.array([" ".join([word for word in row if word not in common] or row) for row in words], object)


def _scalar_candidates(field: Field) -> Ints:
    tier = COMPARERS[field.kind].tiers[-1]

    def keys_of(form: Any) -> Iterator[str]:
        yield from tier.target_keys(form)
        if field.kind == "code" and form.head:
            yield form.head
        if field.kind in ("year", "number"):
            yield ""  # The values are sorted, so the near ones are neighbours in one block.

    lengths = np.array([len(str(value[0])) for value in field.values], np.int64)
    return _sharing(field, keys_of, lengths if field.kind in ("code", "date") else None)
