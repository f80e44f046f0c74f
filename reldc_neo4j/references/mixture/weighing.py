"""Weighs one kind of reference by the mixture. This is also the expectation step of its fitting."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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
from reldc_neo4j.references.wording import WORDINGS, TargetNames

POPULAR = "popularity"
LINKED = "its certain links"
ANYWHERE = "anywhere"
OTHER_TEXTS = "other references to it"
SAME_TEXT = "the same text elsewhere"
_ROUNDS = 5
PRIOR_REFERENCES = 10  # what is assumed counts as this many
_AT_ONCE = 10_000  # references
# A text with a word that the name lacks mostly means another thing, so its chance is divided by this.
_UNEXPLAINED = 30
_LEAST_WEIGHT = 0.02  # paths do not pass an option that weighs less
_LIKE_A_NEW_TARGET = 0.25  # the quantile of popularity
_SHARPNESSES = (0.6, 1.5)  # exponents of the odds; see `_hedge`
# The least chance that a text means nobody, where no name fits it whole and where one does.
_UNFORESEEN = (0.05, 0.015)


@dataclass
class Shares:
    """The mixture's parameters while it is fitted or applied. `Mixture` stores and describes them."""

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


class Factors(NamedTuple):
    """What speaks for the options of some references, before the shares weigh it."""

    popular: dict[str, Floats]  # for each option, by each sort of popularity
    lifts: dict[str, np.ndarray]  # for each option, by each path
    nobody: Floats  # for each reference, how often its text means nobody elsewhere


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
        self.rows = np.flatnonzero(everything.choices.kinds == kind)
        self.places = everything.choices.places_of(self.rows)
        self._real = everything.take(self.rows).under(f"mixture {kind}")
        self._choices = self._real.choices
        self._reference = self._choices.reference_kinds[kind]
        self._is_fixed = (prepared.settled & ~prepared.sure)[self.rows]
        self._is_sure = prepared.sure[self.rows]
        self._field_odds = np.exp(agreements[self.places])
        self._count = self._real.tallies.total("references", len(self._choices)) + PRIOR_REFERENCES
        self._study_targets(prepared, kind)
        self._study_texts(prepared.target_names[kind])
        self.weights = np.zeros(len(self._choices.options))
        self.none = np.zeros(len(self._choices))
        self._final: Others | None = None

    def _study_targets(self, prepared: PreparedReferences, kind: int) -> None:
        """Finds the possible targets, their certain links, and what their popularity may depend on."""
        graph = self._real.graph
        size = graph.node_count
        links = prepared.links[kind]
        names = prepared.target_names[kind]
        targets = np.append(self._choices.options, links.targets) if names is None else names.nodes
        self._is_target = np.bincount(targets, minlength=size) > 0
        unworded = links.references == NO_REFERENCE
        self._certain = links_of(
            links.contexts[unworded], links.targets[unworded], np.ones(unworded.sum()), size, size
        )
        self._others = graph.keeping(~graph.has_type(str(self._reference.relationship)))
        degrees = np.bincount(np.append(self._others.sources, self._others.targets), minlength=size)
        self._popularity = Popularity(
            self._is_target, degrees.astype(np.float64), prepared.properties.numbers
        )
        self._linked = self._real.tallies.of_nodes(
            "linked", lambda: self._certain.sum(axis=0) / max(self._certain.sum(), 1), lambda shares: 0.0
        )

    def _study_texts(self, names: TargetNames | None) -> None:
        """Finds how each text words the name of each option. Ready-made choices have no `names`."""
        real = self._real
        choices = self._choices
        self._has_text = names is not None
        self._namesakes = names.namesake_share if names else 0.0
        if names:
            self.wordings, self._variants = names.wordings(choices, real.texts, real.similarities)
        else:
            self.wordings = np.zeros(len(choices.options), np.int64)
            self._variants = np.ones(len(choices.options))
        # A reference without a text gets a key that no other one has.
        self._texts = text_keys(
            text.casefold() if text and names else f" {row}" for row, text in enumerate(real.texts)
        )
        self._text_options = real.tallies.pair_keys(self._texts[choices.owners], choices.options)
        # A newcomer is named like a random target, so it fits as all options of the best wording do.
        self._best = wording.best_wordings(choices, self.wordings)
        is_best = self.wordings == self._best[choices.owners]
        target_count = real.tallies.fact("targets", lambda: max(self._is_target.sum(), 1))
        self._as_newcomer = row_sums(choices.starts, is_best / self._variants) / target_count

    def weigh(self, model: Mixture, is_alone: bool = True) -> None:
        """Sets `weights` and `none`. Each round sees the other references as the round before left them."""
        shares = _shares_of(model)
        self._start(shares)
        batches = split_every(np.arange(len(self._choices)), _AT_ONCE)
        for _ in range(_ROUNDS):
            others = self._others_at(shares)
            # All batches are weighed before any is kept, so that they see the same weights.
            results = [self._weigh(rows, shares, self._factors(rows, shares, others)) for rows in batches]
            for rows, weighed in zip(batches, results, strict=True):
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
        """What the references are thought to mean once `weigh` has run."""
        self._final = self._final or self._others_at(_shares_of(model))
        return self._final

    def evidence(self, model: Mixture, rows: Ints) -> dict[str, Floats]:
        """For each option of some references, the log-odds that each piece adds, given the others."""
        shares = _shares_of(model)
        starts = take_rows(self._choices.starts, rows)[0]
        weighed = self._weigh(rows, shares, self._factors(rows, shares, self.final(model)))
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
        """Sets the first weights, by popularity and wording alone."""
        rows = np.arange(len(self._choices))
        options = self._choices.options
        popular = {name: values[options] for name, values in self._popular(shares).items()}
        weighed = self._weigh(rows, shares, Factors(popular, {}, np.zeros(len(rows))))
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

    def _factors(self, rows: Ints, shares: Shares, others: Others) -> Factors:
        choices = self._choices.take(rows)
        places = self._choices.places_of(rows)
        same_text = others.by_text[places]
        popular = {name: values[choices.options] for name, values in others.popular.items()}
        popular[OTHER_TEXTS] = np.maximum(others.meant[choices.options] - same_text, 0) / self._count
        popular[SAME_TEXT] = np.maximum(same_text - self.weights[places], 0) / self._count
        meant = links_of(
            choices.owners, choices.options, others.company[places], len(rows), len(others.meant)
        )
        lifts = dict(others.lifts(choices, meant, set(shares.paths) if shares.paths else None))
        return Factors(popular, lifts, others.nobody[rows] / self._count)

    def _weigh(self, rows: Ints, shares: Shares, factors: Factors) -> Weighed:
        """The expectation step: an option's chance is popularity x wording x nearness x further fields."""
        popular, lifts, nobody = factors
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
        chances = (sum(popularity.values()) + 1e-30) * sum(near.values()) * self._field_odds[places]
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
    """A sparse [row, node] matrix of the positive weights."""
    kept = weights > 0
    return Matrix(
        (weights[kept].astype(np.float32), (rows[kept].astype(np.int32), nodes[kept].astype(np.int32))),
        (height, width),
    )


def _shares_of(model: Mixture) -> Shares:
    wordings, newcomers = (
        np.array([by_name.get(name, 0.0) for name in WORDINGS])
        for by_name in (model.wordings, model.newcomers)
    )
    return Shares(dict(model.exponents), dict(model.popularity), dict(model.paths), wordings, newcomers)
