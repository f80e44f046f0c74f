"""Fits the shares of the mixture by expectation maximisation."""

from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.references import wording
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.mixture.weighing import (
    ANYWHERE,
    LINKED,
    OTHER_TEXTS,
    POPULAR,
    PRIOR_REFERENCES,
    SAME_TEXT,
    MixtureWeigher,
    Shares,
    Weighed,
)
from reldc_neo4j.references.settled import is_only_name
from reldc_neo4j.references.tallies import PLAIN
from reldc_neo4j.references.wording import WORDINGS

_ROUNDS = 4
_STEPS = 15  # of expectation maximisation in each round, which computes the paths once
_MOST_FITTED = 4000  # references
# What is assumed until the references show otherwise.
_WORDINGS = np.array([0.6, 0.08, 0.06, 0.15, 0.03, 0.02, 0.02, 0.04])
_NEWCOMERS = np.array([0, 0, 0, 0.01, 0.01, 0.01, 0.005, 0.01])
_FITTING_PER_UNMATCHED = 3
_LEAST_FITTING = 0.002
_ANYWHERE = 0.15  # the share of targets that lie near nothing of their context
_LEAST_PATH = 0.004  # a path with a smaller share is dropped
# Lists count as repeating once this share, and this number, of references name a node of their list again.
_REPEATED = 0.015
_LEAST_REPEATED = 3
_PRIOR_SURE = 20  # texts with an equal name that are assumed to be right


class MixtureFitter(MixtureWeigher):
    def fit(self) -> Mixture:
        contexts = self._choices.contexts
        rows = np.flatnonzero(contexts % (len(contexts) // _MOST_FITTED + 1) == 0)
        applies = {POPULAR: True, LINKED: self._certain.nnz > 0, OTHER_TEXTS: True, SAME_TEXT: self._has_text}
        names = [name for name in applies if applies[name]]
        shares = Shares(
            self._popularity.first_exponents,
            dict.fromkeys(names, 1 / len(names)),
            None,
            _WORDINGS,
            _NEWCOMERS * self._has_text,
        )
        for _ in range(_STEPS):
            self._start(shares)
            shares.exponents = self._popularity.fit(
                self._picks(np.arange(len(self.weights)), self.weights), shares.exponents
            )
        # References that were weighed by each other agree even where only chance put them together.
        # So the paths' shares are counted on company that was weighed without paths.
        company = self.weights.copy()
        places = self._choices.places_of(rows)
        for _ in range(_ROUNDS):
            factors = self._factors(rows, shares, self._others_at(shares, company))
            shares.paths = shares.paths or _first_paths(list(factors.lifts))
            for _ in range(_STEPS):
                weighed = self._weigh(rows, shares, factors)
                shares = self._maximise(rows, shares, weighed, factors.nobody)
            assert shares.paths is not None
            shares.paths = {
                name: share
                for name, share in shares.paths.items()
                if share >= _LEAST_PATH or name == ANYWHERE
            }
            self._keep(rows, weighed)
            company[places] = self._weigh(rows, shares, factors._replace(lifts={})).weights
            shares.exponents = self._popularity.fit(self._picks(places, weighed.weights), shares.exponents)
        return self._stored(shares, rows)

    @cached_property
    def _repeats(self) -> Ints:
        """For each reference, the number with its text."""
        return PLAIN.by_key("", self._texts, None)

    def _picks(self, places: Ints, weights: Floats) -> Floats:
        """How many distinct texts mean each node."""
        repeats = self._repeats[self._choices.owners[places]]
        picks = np.bincount(self._choices.options[places], weights / repeats, self._real.graph.node_count)
        return picks.astype(np.float64)

    def _maximise(self, rows: Ints, shares: Shares, weighed: Weighed, nobody: Floats) -> Shares:
        """The maximisation step: new shares from the expected counts, smoothed by the priors."""
        places = self._choices.places_of(rows)
        assert shares.paths is not None

        def expected(parts: dict[str, Floats]) -> dict[str, Floats]:
            scale = weighed.weights / np.maximum(sum(parts.values()), 1e-300)
            return {name: part * scale for name, part in parts.items()}

        def smoothed(counts: dict[str, float], prior: dict[str, float]) -> dict[str, float]:
            total = sum(counts.values()) + PRIOR_REFERENCES
            return {name: (count + PRIOR_REFERENCES * prior[name]) / total for name, count in counts.items()}

        picked = expected({name: weighed.popularity[name] for name in shares.popularity})
        # Only a text that is not copied from elsewhere shows how texts are written.
        fresh = weighed.weights - picked.get(SAME_TEXT, 0)
        copied = shares.popularity.get(SAME_TEXT, 0) * nobody
        as_newcomer = shares.newcomers[self._best[rows]] * self._as_newcomer[rows] + 1e-30
        has_options = self._choices.sizes[rows] > 0
        new = weighed.none * as_newcomer / (as_newcomer + copied)
        newcomers = (
            np.bincount(self._best[rows], new * has_options, len(WORDINGS)) + PRIOR_REFERENCES * _NEWCOMERS
        )
        # Newcomers that fit a name well come only along with some that fit none.
        fitting_none = _FITTING_PER_UNMATCHED * (~has_options).sum() + _LEAST_FITTING * len(rows)
        newcomers[wording.FITTING] = min(newcomers[wording.FITTING], fitting_none)
        # Nothing tells a newcomer with a known name from a rare target. But names repeat as often among both.
        unlike = len(np.unique(self._texts[rows][~has_options])) + newcomers[wording.FITTING :].sum()
        namesakes = unlike * min(self._namesakes / (1 - self._namesakes), 1) * shares.wordings
        # They cannot outnumber the references that no path explains.
        paths = expected(weighed.lifts)
        unexplained = np.bincount(self._best[rows], new * has_options, len(WORDINGS))
        unexplained += np.bincount(self.wordings[places], paths[ANYWHERE], len(WORDINGS))
        newcomers[: wording.FITTING] = np.minimum(namesakes, unexplained)[: wording.FITTING]
        wordings = np.bincount(self.wordings[places], fresh, len(WORDINGS)) + PRIOR_REFERENCES * _WORDINGS
        return Shares(
            shares.exponents,
            smoothed(
                {name: part.sum() for name, part in picked.items()}, dict.fromkeys(picked, 1 / len(picked))
            ),
            smoothed(
                {name: part.sum() for name, part in paths.items()},
                _first_paths([*shares.paths]),
            ),
            wordings / wordings.sum(),
            newcomers / (len(rows) + PRIOR_REFERENCES) * self._has_text,
        )

    def _stored(self, shares: Shares, rows: Ints) -> Mixture:
        choices = self._choices.take(rows)
        places = self._choices.places_of(rows)
        weights = self.weights[places]
        is_sure = self._is_sure[rows]
        written = np.bincount(self.wordings[places], weights, len(WORDINGS)) + shares.wordings
        misled = max(is_sure.sum() - weights @ (self._real.right[places] & is_sure[choices.owners]), 0)
        return Mixture(
            reference=self._reference.name,
            relationship=self._reference.relationship,
            exponents=_rounded(shares.exponents),
            popularity=_rounded(shares.popularity),
            paths=_rounded(shares.paths or {}),
            wordings=_rounded(dict(zip(WORDINGS, shares.wordings, strict=True))),
            written=_rounded(dict(zip(WORDINGS, written / written.sum(), strict=True))),
            newcomers=_rounded(dict(zip(WORDINGS, shares.newcomers, strict=True))),
            nobody=round(float((self.none[rows] * (choices.sizes > 0)).mean()), 4),
            repeats=self._repeated(rows) >= max(_REPEATED * len(rows), _LEAST_REPEATED),
            misleading=round(float(misled / (is_sure.sum() + _PRIOR_SURE)), 4),
            cases=len(rows),
        )

    def _repeated(self, rows: Ints) -> float:
        """The expected number of references that mean a node which their list has named already.

        Equal texts count only where they equal one name: "Y. Li" may well be two people.
        """
        choices = self._choices.take(rows)
        places = self._choices.places_of(rows)
        is_named = is_only_name(choices, self._real.similarities[places])
        texts = np.where(is_named, -1 - choices.owners, self._texts[rows][choices.owners])
        nodes = choices.contexts[choices.owners] << 32 | choices.options
        distinct, firsts = np.unique(np.column_stack([nodes, texts]), axis=0, return_index=True)
        groups = np.unique(distinct[:, 0], return_inverse=True)[1]
        weights = self.weights[places][firsts]
        never = np.exp(np.bincount(groups, np.log(np.maximum(1 - weights, 1e-9))))
        return float(weights.sum() - (1 - never).sum())


def _first_paths(names: list[str]) -> dict[str, float]:
    others = [name for name in names if name != ANYWHERE]
    return {ANYWHERE: _ANYWHERE if others else 1.0} | dict.fromkeys(
        others, (1 - _ANYWHERE) / max(len(others), 1)
    )


def _rounded(shares: dict[str, float]) -> dict[str, float]:
    return {name: float(f"{share:.5g}") for name, share in sorted(shares.items(), key=lambda item: -item[1])}
