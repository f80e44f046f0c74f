"""Makes training graphs: copies of the graph in which some certain links have become references."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, row_sums, rows_of
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.matching import loose
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.settled import is_only_name
from reldc_neo4j.references.training.decoys import Decoys
from reldc_neo4j.references.training.folds import Fold, folds
from reldc_neo4j.references.training.prepared import NO_REFERENCE, PreparedReferences
from reldc_neo4j.references.training.rewording import REWORDED, Reworder
from reldc_neo4j.references.training.texts import TextGenerator
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN, TrainingGraph

_MOST_LINKS_POSED = 100_000
_FAR_FEWER = 2 / 3
_LEEWAY = 1.5  # times the mixture's share of references that mean none of their options


class LinkHider:
    def __init__(self, prepared: PreparedReferences, kind: int, mixture: Mixture | None = None) -> None:
        """`mixture` tells how the real texts are worded."""
        self._prepared = prepared
        self._kind = kind
        self._links = prepared.links[kind]
        self._rng = np.random.default_rng(0)
        self._mixture = mixture
        graph = prepared.graph
        own = prepared.all_references.choices.kinds == kind
        self._real = prepared.all_references.take(np.flatnonzero(own))
        self._doubtful_share = float((~prepared.sure[own]).mean()) if own.any() else 0.0
        self._possible = bool(len(self._links.targets) and (own & ~prepared.settled).any())
        self._targets = targets = prepared.targets[kind]
        if not self._possible:
            return
        if targets is None:
            rivals = self._real.choices.take(np.flatnonzero(self._real.choices.sizes > 1))
            self._possible = len(rivals) > 0
            self._doubtful_share = 1.0
            if self._possible:
                self._decoys = Decoys(rivals, self._links, graph.node_count, self._rng)
        else:
            names = prepared.target_names[kind]
            assert names is not None
            self._nodes = names.nodes
            self._texts = TextGenerator(self._real, targets, names.rows, self._rng)
            self._reworder = Reworder(self._real, names, mixture, self._rng) if mixture else None

    def labelled_graphs(self) -> Iterator[TrainingGraph]:
        """Hides each link once; twice if that leaves far fewer cases than there are real references."""
        cases = 0
        for training_graph in self._one_pass():
            cases += int(((training_graph.answers != UNKNOWN) & (training_graph.choices.sizes > 1)).sum())
            yield training_graph
        doubts = ((self._real.answers == UNKNOWN) & (self._real.choices.sizes > 1)).sum()
        if 0 < cases < _FAR_FEWER * doubts:
            yield from self._one_pass()

    def _one_pass(self) -> Iterator[TrainingGraph]:
        for fold in (
            folds(self._prepared, self._kind, self._doubtful_share, self._rng) if self._possible else ()
        ):
            hidden = np.flatnonzero(fold.hidden)
            if len(hidden) > _MOST_LINKS_POSED:
                turns = self._rng.random(self._prepared.graph.node_count)[self._links.contexts[hidden]]
                hidden = hidden[turns < _MOST_LINKS_POSED / len(hidden)]
            if len(hidden):
                yield self._hide_fold(fold, hidden[np.argsort(self._links.contexts[hidden], kind="stable")])

    def _hide_fold(self, fold: Fold, hidden: Ints) -> TrainingGraph:
        graph = self._prepared.graph
        links = self._links
        existing = ~fold.later[links.contexts]
        absent = fold.later | (self._has(links.targets) & ~self._has(links.targets[existing]))
        if self._targets is None:
            starts, options = self._decoys.options(links.contexts[hidden], links.targets[hidden])
            posed = self._as_references(
                hidden, [None] * len(hidden), starts, options, np.full(len(options), np.nan)
            )
        else:
            posed, absent = self._pose_texts(hidden, existing, absent)
        doubted = posed.choices.reference_kinds[self._kind].name in self._prepared.doubted
        doubtful = ~_is_sure(posed) | (posed.answers == NOBODY) | doubted
        pairs = np.minimum(graph.sources, graph.targets) * graph.node_count + np.maximum(
            graph.sources, graph.targets
        )
        # A parallel relationship of the same type would give the answer away.
        gone = np.isin(pairs, pairs[links.relationships[hidden[doubtful]]]) & (
            graph.types == graph.types[links.relationships[0]]
        )
        others = self._prepared.unsettled()
        others = others.take(np.flatnonzero(~absent[others.choices.contexts]))
        others = replace(others, answers=np.full(len(others.choices), UNKNOWN)).keeping(
            ~absent[others.choices.options]
        )
        posed = posed.take(np.flatnonzero(doubtful & ~absent[posed.choices.contexts]))
        thinner = graph.keeping(~gone & ~absent[graph.sources] & ~absent[graph.targets])
        return replace(posed.followed_by(others), graph=thinner)

    def _pose_texts(self, hidden: Ints, existing: Bools, absent: Bools) -> tuple[TrainingGraph, Bools]:
        """Writes a text for each hidden link, and looks up its options.

        Some targets are removed from the graph, to teach "none of these", and some texts are misspelled. Both
        happen as often as the real references suggest.
        """
        links = self._links
        rng = self._rng
        targets = links.targets[hidden]
        written = links.references[hidden]
        texts = self._texts.describe(links.contexts[hidden], targets)
        if self._reworder:
            self._reworder.reword(texts, targets)
        real = self._prepared.all_references
        as_written = (written != NO_REFERENCE) & ~np.append(self._prepared.sure, True)[written]
        for place in np.flatnonzero(as_written).tolist():
            texts[place] = str(real.texts[written[place]])
        staying = existing.copy()
        staying[hidden] = False
        orphans = self._has(targets) & ~self._has(links.targets[staying])
        # Newcomers are like the nodes that have only the hidden links, or else like those with few links.
        degrees = np.bincount(links.targets[existing], minlength=len(absent))
        turns = np.where(orphans, 0, 1) + rng.random(len(absent)) * np.where(orphans, 1, degrees)
        by_turn = np.argsort(turns[targets], kind="stable")

        trial = by_turn[: max(int(orphans[targets].sum()), len(targets) // 10, 1)][:2000]
        without = self._look_up(hidden[trial], [texts[place] for place in trial], absent, without_own=True)
        newcomers = self._fits(without)
        nobody_share, typo_share = _shares(self._fits(self._real), newcomers, float(orphans[targets].mean()))
        if self._mixture:
            # Real newcomers may have fewer namesakes than removed targets have.
            nobody_share = min(nobody_share, _LEEWAY * self._mixture.nobody / max(1 - newcomers[0], 0.01))
        absent = absent.copy()
        count = round(nobody_share * len(targets))
        absent[
            targets[
                by_turn[: count if count > 2 * orphans[targets].sum() else min(count, orphans[targets].sum())]
            ]
        ] = True
        for place in np.flatnonzero(~as_written & (rng.random(len(texts)) < typo_share)).tolist():
            texts[place] = self._texts.misspell(texts[place])
        posed = self._look_up(hidden, texts, absent)
        nobody = absent[targets]
        reached = max(float(nobody.mean()), 1e-9)
        importance = np.where(nobody, nobody_share / reached, (1 - nobody_share) / max(1 - reached, 1e-9))
        return replace(posed, answers=np.where(nobody, NOBODY, targets), importance=importance), absent

    def _look_up(
        self, hidden: Ints, texts: list[str], absent: Bools, without_own: bool = False
    ) -> TrainingGraph:
        assert self._targets is not None
        element_ids = self._prepared.graph.element_ids
        contexts = [element_ids[node] for node in self._links.writers[hidden].tolist()]
        if without_own:
            absent = absent | self._has(self._links.targets[hidden])
        found = self._targets.options(contexts, texts, ~absent[self._nodes])
        options = self._nodes[found.targets]
        order = np.lexsort((options, rows_of(found.starts)))
        return self._as_references(
            hidden, list(texts), found.starts, options[order], found.similarities[order]
        )

    def _as_references(
        self, hidden: Ints, texts: list[str | None], starts: Ints, options: Ints, similarities: Floats
    ) -> TrainingGraph:
        links = self._links
        kinds = self._real.choices.reference_kinds
        choices = Choices(links.contexts[hidden], starts, options, np.full(len(hidden), self._kind), kinds)
        answers = links.targets[hidden]
        importance = np.ones(len(hidden))
        return TrainingGraph(
            self._prepared.graph, choices, answers, texts, links.positions[hidden], importance, similarities
        )

    def _fits(self, references: TrainingGraph) -> tuple[float, float]:
        """The shares of texts that fit no name, and that fit only by a typo."""
        choices = references.choices
        names = self._prepared.target_names[self._kind]
        best = row_maxima(choices.starts, references.similarities, empty=-1)
        rows = np.flatnonzero((best > loose.PART) & (best < FITS))
        if self._reworder and names:
            some = references.take(rows)
            wordings = names.wordings(some.choices, some.texts, some.similarities)[0]
            is_reworded = np.isin(wordings, REWORDED) & (some.similarities > loose.PART)
            rows = rows[row_sums(some.choices.starts, is_reworded) == 0]
        return float((best < 0).mean()), len(rows) / max(len(best), 1)

    def _has(self, nodes: Ints) -> Bools:
        return np.bincount(nodes, minlength=self._prepared.graph.node_count) > 0


def _is_sure(training_graph: TrainingGraph) -> Bools:
    choices = training_graph.choices
    return row_sums(choices.starts, is_only_name(choices, training_graph.similarities)) > 0


def _shares(real: tuple[float, float], newcomers: tuple[float, float], orphans: float) -> tuple[float, float]:
    """Estimates the shares of real references that mean nobody, and that are misspelled.

    A *newcomer* is an entity that the graph lacks. Hiding targets shows what share of newcomers fits no name,
    so the real texts that fit no name tell how many newcomers there are.
    """
    nobody = min(real[0] / newcomers[0], 0.95) if newcomers[0] >= 0.05 else orphans * (real[0] > 0)
    return nobody, max(real[1] - nobody * newcomers[1], 0.0) / (1 - nobody + 1e-9)
