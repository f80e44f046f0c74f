"""Moves values back that stand in the wrong property, as an artist inside a title.

Each property gets a language model from the nodes with the fewest gaps. A hidden Markov model then splits a
text between its own property and those that the node lacks (Borkar et al. 2001). It does so only where such
finds are far commoner than in the nodes that lack nothing. The models then learn from the splits.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.keys import row_keys
from reldc_neo4j.duplicates.auto.language_model import LanguageModel, Words, learn_models, split_text
from reldc_neo4j.duplicates.columns import ComparedColumn
from reldc_neo4j.engine.sampling import distinct_keys, sample_by_key

_FEWEST_TEXTS = 100  # at least so many of the fullest nodes show what a property's values look like
_LEARNED_FROM = 3000  # the most nodes that a language model is trained on
_TRIED = 300  # the nodes that are searched to see whether a property has misplaced values
_MOST_WORDS = 60  # the rest of a longer text counts as one word
# Values count as misplaced if this many are found, and this many times as often as where none is missing.
_FEWEST_FINDS = 5
_TIMES_AS_OFTEN = 4
_PENALTY = 3.0  # nats for a misplaced part, until it is known how many there are
_SWEEPS = 2  # of hard EM

Row = list[object]  # a node's values


def restore_misplaced(columns: list[ComparedColumn]) -> list[ComparedColumn]:
    missing = np.array([[_is_missing(value) for value in column.values] for column in columns], np.bool_)
    if len(columns) < 2 or missing.sum(axis=1).max() < _FEWEST_FINDS:
        return columns
    keys = distinct_keys(row_keys((column.values for column in columns), missing.shape[1]))
    fullest = _fullest_values(columns, missing, keys)
    strays = _find_strays(columns, missing, fullest, keys)
    if not any(strays.values()):
        return columns
    given = [list(row) for row in zip(*(column.values for column in columns), strict=True)]
    is_suspect = np.any(
        [missing[others].any(axis=0) & ~missing[number] for number, others in strays.items()], axis=0
    )
    restorer = _Restorer(strays, learn_models(fullest), len(columns))
    rows = restorer.learn(
        {place: given[place] for place in _sample(np.arange(len(given)), keys, _LEARNED_FROM)}
    )
    restored = [
        rows.get(place) or (restorer.restored(row) if is_suspect[place] else row)
        for place, row in enumerate(given)
    ]
    return [
        column._replace(values=[row[number] for row in restored]) for number, column in enumerate(columns)
    ]


class _Restorer:
    def __init__(
        self, strays: Mapping[int, list[int]], models: Mapping[int, LanguageModel], width: int
    ) -> None:
        self._strays = strays
        self._models = models
        self._penalties = [_PENALTY] * width

    def restored(self, given: Row) -> Row:
        row = list(given)
        for home, others in self._strays.items():
            lacking = [column for column in others if _is_missing(row[column])]
            if lacking and isinstance(text := row[home], str) and (words := _words(text)):
                models = {column: self._models[column] for column in (home, *lacking)}
                path = split_text(words, home, models, self._penalties)
                pieces = list(zip(text.split(None, _MOST_WORDS), path, strict=True))
                for column in {home, *path} if set(path) != {home} else ():
                    row[column] = " ".join(word for word, chosen in pieces if chosen == column) or None
        return row

    def learn(self, given: Mapping[int, Row]) -> dict[int, Row]:
        """Restores these rows, by place, again and again with models of all the others (hard EM).

        Equal rows are left out together, or they would confirm each other's wrong split.
        """
        equals = defaultdict[str, list[int]](list)
        for place, row in given.items():
            equals[repr(row)].append(place)
        rows: dict[int, Row] = {}
        for places in equals.values():
            rows |= dict.fromkeys(places, self.restored(given[places[0]]))
        self._models = learn_models(
            {column: _counted(row[column] for row in rows.values()) for column in self._strays}
        )
        for _ in range(_SWEEPS):
            self._penalties = _penalties(list(given.values()), [rows[place] for place in given])
            for places in equals.values():
                self._count(rows[places[0]], -len(places))
                rows |= dict.fromkeys(places, self.restored(given[places[0]]))
                self._count(rows[places[0]], len(places))
        return rows

    def _count(self, row: Row, change: int) -> None:
        for column, model in self._models.items():
            model.count(_words(row[column]), change)


def _penalties(given: list[Row], restored: list[Row]) -> list[float]:
    """For each column, the log-odds that a missing value is truly missing."""
    lacked, lacks = (np.array([list(map(_is_missing, row)) for row in rows]) for rows in (given, restored))
    odds = ((lacked & lacks).sum(axis=0) + 10) / ((lacked & ~lacks).sum(axis=0) + 0.5)
    return [max(float(log_odds), 0.0) for log_odds in np.log(odds)]


def _fullest_values(
    columns: Sequence[ComparedColumn], missing: Bools, keys: Ints
) -> dict[int, Counter[Words]]:
    """By column, the values of the nodes with the fewest gaps. They have the least to misplace."""
    gaps = missing.sum(axis=0)
    values = {}
    for number, column in enumerate(columns):
        if len(filled := np.flatnonzero(~missing[number])) >= _FEWEST_FINDS:
            most_gaps = np.sort(gaps[filled])[min(_FEWEST_TEXTS, len(filled) // 5)]
            places = _sample(filled[gaps[filled] <= most_gaps], keys, _LEARNED_FROM)
            values[number] = _counted(column.values[place] for place in places)
    return {number: counts for number, counts in values.items() if counts}


def _find_strays(
    columns: Sequence[ComparedColumn], missing: Bools, fullest: Mapping[int, Counter[Words]], keys: Ints
) -> dict[int, list[int]]:
    """For each column, the other columns whose missing values turn up in its texts."""
    # Each value counts once. A model of a few repeated names would take any new name for something else.
    models = learn_models({home: Counter(list(values)) for home, values in fullest.items()})
    strays: dict[int, list[int]] = {home: [] for home in models}
    for home in models:
        if not any(missing[column, ~missing[home]].sum() >= _FEWEST_FINDS for column in models):
            continue
        filled = np.flatnonzero(~missing[home])
        by_gaps = filled[np.lexsort((keys[filled], missing[:, filled].sum(axis=0)))]
        places = sorted({*_sample(filled, keys, _TRIED), *by_gaps[:_FEWEST_TEXTS].tolist()})
        is_found = np.zeros((len(missing), len(places)), np.bool_)
        for number, place in enumerate(places):
            if isinstance(text := columns[home].values[place], str) and (words := _words(text)):
                row = {column: _words(columns[column].values[place]) for column in models}
                known = [
                    (models[column], value_words)
                    for column, value_words in row.items()
                    if value_words in fullest[column]
                ]
                for model, value_words in known:
                    model.count(value_words, -1)
                is_found[split_text(words, home, models, [_PENALTY] * len(columns)), number] = True
                for model, value_words in known:
                    model.count(value_words, 1)
        strays[home] = [
            column
            for column in models
            if column != home and _is_stray(is_found[column], missing[column, places])
        ]
    return strays


def _is_stray(is_found: Bools, lacks: Bools) -> bool:
    """Whether a column's values are found in other texts far more often where the node `lacks` one."""
    finds = is_found[lacks].sum()
    false_rate = (is_found[~lacks].sum() + 0.3) / ((~lacks).sum() + 1)
    at_least = finds - 2 * np.sqrt(finds)  # two standard errors less
    return bool(finds >= _FEWEST_FINDS and at_least >= _TIMES_AS_OFTEN * false_rate * lacks.sum())


def _counted(values: Iterable[object]) -> Counter[Words]:
    return Counter(filter(None, map(_words, values)))


def _words(value: object) -> Words:
    if value is None or isinstance(value, list | tuple):
        return ()
    return tuple(str(value).lower().split(None, _MOST_WORDS))


def _is_missing(value: object) -> bool:
    return value is None or value == ""


def _sample(places: Ints, keys: Ints, most: int) -> list[int]:
    return [int(place) for place in places[sample_by_key(keys[places], most)]]
