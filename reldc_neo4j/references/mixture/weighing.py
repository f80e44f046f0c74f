"""Weighs one kind of reference by the mixture. This is also the expectation step of its fitting."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import (
    Float32s,
    Floats,
    Ints,
    row_means,
    row_sums,
    rows_of,
    split_every,
    take_rows,
)
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.compute.sparse import Matrix
from reldc_neo4j.references import wording
from reldc_neo4j.references.auto.node_features import NAME, POPULARITY
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.mixture.paths import NearbyTargets
from reldc_neo4j.references.mixture.popularity import Popularity
from reldc_neo4j.references.training.prepared import NO_REFERENCE, PreparedReferences
from reldc_neo4j.references.training.training_graph import NOBODY
from reldc_neo4j.references.wording import WORDINGS

POPULAR = "popularity"
LINKED = "its certain links"
ANYWHERE = "anywhere"
OTHER_TEXTS = "other references to it"
SAME_TEXT = "the same text elsewhere"
_ROUNDS = 5
PRIOR_REFERENCES = 10  # what is assumed counts as this many
_AT_ONCE = 10_000  # references
# A text with a word that the name lacks mostly means another thing, as Kanawha City does.
_UNEXPLAINED = 30
_LEAST_WEIGHT = 0.02
_LIKE_A_NEW_TARGET = 0.25  # the quantile of popularity
_SHARPNESSES = (0.6, 1.5)
# The least chance that a text means nobody, where no name fits it whole and where one does.
_UNFORESEEN = (0.05, 0.015)


@dataclass
class Shares:
    exponents: dict[str, float]
    popularity: dict[str, float]
    paths: dict[str, float] | None  # None until they are first seen
    wordings: Floats
    newcomers: Floats


@dataclass(frozen=True, eq=False)
class Weighed:
    """For each option of some references, the factors of its chance."""

    popularity: dict[str, Floats]
    lifts: dict[str, np.ndarray]
    wording: Floats
    weights: Floats
    none: Floats  # for each reference


LiftsOf = Callable[..., Iterator[tuple[str, Float32s]]]  # as `Lifts.of`


@dataclass(frozen=True, eq=False)
class Others:
    """What all references are thought to mean, as one round sees it."""

    popular: dict[str, Floats]  # for each node
    meant: Floats
    by_text: Floats  # for each option, its weights under the same text
    nobody: Floats  # for each reference, how often the others with its text mean nobody
    company: Floats  # for each option, the weight by which paths pass it
    lifts: LiftsOf


class MixtureWeigher:
    def __init__(self, prepared: PreparedReferences, kind: int, agreements: Floats) -> None:
        """`agreements` are the log-odds by further fields, for all options of `prepared`."""
        everything = prepared.all_references
        links = prepared.links[kind]
        self.rows = np.flatnonzero(everything.choices.kinds == kind)
        self.places = everything.choices.places_of(self.rows)
        self._real = real = everything.take(self.rows).under(f"mixture {kind}")
        self._choices, self._reference = choices, reference = real.choices, real.choices.reference_kinds[kind]
        self._is_fixed = (prepared.settled & ~prepared.sure)[self.rows]
        self._is_sure = prepared.sure[self.rows]
        self._fields = np.exp(agreements[self.places])
        tallies = real.tallies
        graph = real.graph
        names = prepared.target_names[kind]
        size = real.graph.node_count
        is_target = (
            np.bincount(
                np.append(choices.options, links.targets) if names is None else names.nodes, minlength=size
            )
            > 0
        )
        unworded = links.references == NO_REFERENCE
        self._certain = links_of(
            links.contexts[unworded], links.targets[unworded], np.ones(unworded.sum()), size, size
        )
        self._others = graph.keeping(~graph.has_type(str(reference.relationship)))
        self._is_target = is_target
        degrees = np.bincount(np.append(self._others.sources, self._others.targets), minlength=size)
        self._popularity = Popularity(is_target, degrees.astype(np.float64), prepared.properties.numbers)
        self._linked = tallies.of_nodes(
            "linked", lambda: self._certain.sum(axis=0) / max(self._certain.sum(), 1), lambda shares: 0.0
        )
        self._namesakes = names.namesake_share if names else 0.0
        self._has_text = names is not None
        self._count = tallies.total("references", len(choices)) + PRIOR_REFERENCES
        self.wordings, self._variants = (
            names.wordings(choices, real.texts, real.similarities)
            if names
            else (np.zeros(len(choices.options), np.int64), np.ones(len(choices.options)))
        )
        self._texts = text_keys(
            text.casefold() if text and names else f" {row}" for row, text in enumerate(real.texts)
        )
        self._text_options = tallies.pair_keys(self._texts[choices.owners], choices.options)
        # A newcomer is named like a random target, so it fits as all options of the best wording do.
        self._best = wording.best_wordings(choices, self.wordings)
        is_best = self.wordings == self._best[choices.owners]
        self._as_newcomer = row_sums(choices.starts, is_best / self._variants) / tallies.fact(
            "targets", lambda: max(is_target.sum(), 1)
        )
        self.weights = np.zeros(len(choices.options))
        self.none = np.zeros(len(choices))
        self._final: Others | None = None

    def weigh(self, model: Mixture, is_alone: bool = True) -> None:
        """Sets `weights` and `none`. Each round sees the other references as the round before left them."""
        shares = _shares_of(model)
        self._start(shares)
        for _ in range(_ROUNDS):
            parts = split_every(np.arange(len(self._choices)), _AT_ONCE)
            others = self._others_at(shares)
            for rows, weighed in [
                (rows, self._weigh(rows, shares, *self._factors(rows, shares, others))) for rows in parts
            ]:
                self._keep(rows, weighed)
        self._final = None
        self._hedge(_SHARPNESSES if is_alone else (1.0,))

    def _hedge(self, sharpnesses: tuple[float, ...]) -> None:
        """Where no ranker tempers the mixture, it is averaged over how sharp its odds may really be."""
        choices = self._choices
        weights = np.zeros(len(self.weights))
        none = np.zeros(len(self.none))
        for exponent in sharpnesses:
            totals = (row_sums(choices.starts, self.weights**exponent) + self.none**exponent) * len(
                sharpnesses
            )
            weights += self.weights**exponent / totals[choices.owners]
            none += self.none**exponent / totals
        is_loose = np.isin(self._best, (wording.PART, wording.DERIVED, wording.NEAR))
        unforeseen = np.where(is_loose, *_UNFORESEEN) * self._has_text * ~self._is_fixed
        self.weights = weights * (1 - unforeseen[choices.owners])
        self.none = none + unforeseen * (1 - none)

    def final(self, model: Mixture) -> Others:
        """After `weigh`."""
        self._final = self._final or self._others_at(_shares_of(model))
        return self._final

    def evidence(self, model: Mixture, rows: Ints) -> dict[str, Floats]:
        """For each option of some references, the log-odds that each piece adds, given the others."""
        shares = _shares_of(model)
        starts = take_rows(self._choices.starts, rows)[0]
        weighed = self._weigh(rows, shares, *self._factors(rows, shares, self.final(model)))
        lift = sum(weighed.lifts.values())
        popularity = sum(weighed.popularity.values())
        usual = weighed.lifts[ANYWHERE]
        # A sum of chances has no additive parts, so the logarithm is divided by each one's share.
        gained = np.log(lift / usual) / np.maximum(lift - usual, 1e-12)
        pieces = {name: part * gained for name, part in weighed.lifts.items() if name != ANYWHERE}
        pieces |= {
            POPULARITY: np.log(popularity / weighed.wording),
            NAME: np.log(weighed.wording),
        }
        return {name: part - row_means(starts, part) for name, part in pieces.items()}

    def _popular(self, shares: Shares) -> dict[str, Floats]:
        chances = self._real.tallies.of_nodes(
            "popularity",
            lambda: self._popularity.chances(shares.exponents),
            lambda known: float(np.quantile(known[known > 0], _LIKE_A_NEW_TARGET)) if known.any() else 0.0,
        )
        return {POPULAR: chances, LINKED: self._linked}

    def _start(self, shares: Shares) -> None:
        """By popularity and wording alone."""
        rows = np.arange(len(self._choices))
        options = self._choices.options
        popular = {name: values[options] for name, values in self._popular(shares).items()}
        weighed = self._weigh(rows, shares, popular, {}, np.zeros(len(rows)))
        self.weights = weighed.weights
        self.none = weighed.none

    def _keep(self, rows: Ints, weighed: Weighed) -> None:
        self.weights[self._choices.places_of(rows)] = weighed.weights
        self.none[rows] = weighed.none

    def _others_at(self, shares: Shares, company: Floats | None = None) -> Others:
        """`company` holds the weights by which paths pass other references, in place of the present ones."""
        choices = self._choices
        tallies = self._real.tallies
        popular = self._popular(shares)
        meant = self._real.tally("meant", choices.options, self.weights)
        overall = sum(shares.popularity.get(name, 0) * values for name, values in popular.items())
        overall = overall + meant / self._count * sum(
            shares.popularity.get(name, 0) for name in (OTHER_TEXTS, SAME_TEXT)
        )
        weights = self.weights if company is None else company
        weights = np.where(weights >= _LEAST_WEIGHT, weights, 0)
        size = len(meant)
        links = Matrix(
            self._certain + links_of(choices.contexts[choices.owners], choices.options, weights, size, size)
        )
        return Others(
            popular,
            meant,
            tallies.by_key("by text", self._text_options, self.weights),
            np.maximum(tallies.by_key("nobody", self._texts, self.none) - self.none, 0),
            weights,
            self._lifts_given(links, overall),
        )

    @cached_property
    def _nearby(self) -> NearbyTargets:
        is_context = np.bincount(self._choices.contexts, minlength=len(self._is_target)) > 0
        return NearbyTargets(self._others, is_context, self._is_target)

    def _lifts_given(self, links: Matrix, popularity: Floats) -> LiftsOf:
        return self._nearby.given(links, popularity).of

    def _factors(
        self, rows: Ints, shares: Shares, others: Others
    ) -> tuple[dict[str, Floats], dict[str, np.ndarray], Floats]:
        """Each option's popularities and lifts, and how often each text means nobody elsewhere."""
        some = self._choices.take(rows)
        places = self._choices.places_of(rows)
        same_text = others.by_text[places]
        popular = {name: values[some.options] for name, values in others.popular.items()}
        popular[OTHER_TEXTS] = np.maximum(others.meant[some.options] - same_text, 0) / self._count
        popular[SAME_TEXT] = np.maximum(same_text - self.weights[places], 0) / self._count
        own = links_of(some.owners, some.options, others.company[places], len(rows), len(others.meant))
        lifts = dict(others.lifts(some, own, set(shares.paths) if shares.paths else None))
        return popular, lifts, others.nobody[rows] / self._count

    def _weigh(
        self,
        rows: Ints,
        shares: Shares,
        popular: dict[str, Floats],
        lifts: dict[str, np.ndarray],
        nobody: Floats,
    ) -> Weighed:
        starts, places = take_rows(self._choices.starts, rows)
        owners = rows_of(starts)
        worded = shares.wordings[self.wordings[places]] / self._variants[places] + 1e-12
        worded[self.wordings[places] == wording.NEAR] /= _UNEXPLAINED
        popularity = {
            name: shares.popularity.get(name, 0) * values * (1 if name == SAME_TEXT else worded)
            for name, values in popular.items()
        }
        # Among few references there is little to copy, and what is left of those shares goes by popularity.
        unused = sum(shares.popularity.get(name, 0) for name in (OTHER_TEXTS, SAME_TEXT))
        unused *= PRIOR_REFERENCES / self._count
        popularity[POPULAR] += unused * popular[POPULAR] * worded
        paths = shares.paths or {ANYWHERE: 1.0}
        near = {name: share * lifts.get(name, np.ones(len(places))) for name, share in paths.items()}
        chances = (sum(popularity.values()) + 1e-30) * sum(near.values()) * self._fields[places]
        none = (
            shares.newcomers[self._best[rows]] * self._as_newcomer[rows]
            + shares.popularity.get(SAME_TEXT, 0) * nobody
        )
        is_fixed = self._is_fixed[rows]
        chances = np.where(is_fixed[owners], self._real.right[places], chances)
        none = np.where(is_fixed, self._real.answers[rows] == NOBODY, none) + (np.diff(starts) == 0)
        totals = np.maximum(row_sums(starts, chances) + none, 1e-300)
        return Weighed(popularity, near, worded, chances / totals[owners], none / totals)


def links_of(rows: Ints, nodes: Ints, weights: Floats, height: int, width: int) -> Matrix:
    kept = weights > 0
    return Matrix(
        (weights[kept].astype(np.float32), (rows[kept].astype(np.int32), nodes[kept].astype(np.int32))),
        (height, width),
    )


def _shares_of(model: Mixture) -> Shares:
    wordings, newcomers = (
        np.array([own.get(name, 0.0) for name in WORDINGS]) for own in (model.wordings, model.newcomers)
    )
    return Shares(dict(model.exponents), dict(model.popularity), dict(model.paths), wordings, newcomers)
