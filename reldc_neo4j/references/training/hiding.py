"""Makes training graphs: copies of the graph in which some certain links have become references."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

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
_FAR_FEWER = 2 / 3  # with fewer cases than this share of the real references, links are hidden twice
_MOST_TRIED = 2000  # texts that are looked up without their targets
_LEEWAY = 1.5  # times the mixture's share of references that mean none of their options
_MOST_NOBODY = 0.95  # the share of references that may be taken to mean nobody
_LEAST_UNMATCHED = 0.05  # if a smaller share of newcomers fits no name, their number cannot be estimated


class _PoorFits(NamedTuple):
    """Shares of some texts."""

    no_name: float
    by_typo: float


class LinkHider:
    """Hides the certain links of one kind of reference, fold by fold, and poses them as references."""

    def __init__(self, prepared: PreparedReferences, kind: int, mixture: Mixture | None = None) -> None:
        """`mixture` tells how the real texts are worded."""
        self._prepared = prepared
        self._kind = kind
        self._links = prepared.links[kind]
        self._rng = np.random.default_rng(0)
        self._mixture = mixture
        graph = prepared.graph
        is_of_kind = prepared.all_references.choices.kinds == kind
        self._real = prepared.all_references.take(np.flatnonzero(is_of_kind))
        self._doubtful_share = float((~prepared.sure[is_of_kind]).mean()) if is_of_kind.any() else 0.0
        self._possible = bool(len(self._links.targets) and (is_of_kind & ~prepared.settled).any())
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
        if not self._possible:
            return
        for fold in folds(self._prepared, self._kind, self._doubtful_share, self._rng):
            hidden = np.flatnonzero(fold.hidden)
            if len(hidden) > _MOST_LINKS_POSED:
                # One draw for each context, so that its links stay together.
                draws = self._rng.random(self._prepared.graph.node_count)[self._links.contexts[hidden]]
                hidden = hidden[draws < _MOST_LINKS_POSED / len(hidden)]
            if len(hidden):
                yield self._hide_fold(fold, hidden[np.argsort(self._links.contexts[hidden], kind="stable")])

    def _hide_fold(self, fold: Fold, hidden: Ints) -> TrainingGraph:
        """The graph without the hidden links that become doubtful, and without the nodes that are absent."""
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
        """Writes a text for each hidden link, and looks up its options. Also returns the absent nodes.

        Some targets are removed from the graph, to teach "none of these", and some texts are misspelled. Both
        happen as often as the real references suggest.
        """
        targets = self._links.targets[hidden]
        texts, is_real_text = self._texts_for(hidden)
        is_orphan, removal_order = self._removal_order(hidden, existing)
        nobody_share, typo_share = self._estimate_shares(hidden, texts, absent, is_orphan, removal_order)

        removed = round(nobody_share * len(targets))
        orphan_count = int(is_orphan.sum())
        # Other targets are removed only where the orphans are far too few.
        if removed <= 2 * orphan_count:
            removed = min(removed, orphan_count)
        absent = absent.copy()
        absent[targets[removal_order[:removed]]] = True
        for place in np.flatnonzero(~is_real_text & (self._rng.random(len(texts)) < typo_share)).tolist():
            texts[place] = self._texts.misspell(texts[place])

        posed = self._look_up(hidden, texts, absent)
        nobody = absent[targets]
        # Importance weights make up for the difference between the wanted share and the one that was reached.
        reached = max(float(nobody.mean()), 1e-9)
        importance = np.where(nobody, nobody_share / reached, (1 - nobody_share) / max(1 - reached, 1e-9))
        return replace(posed, answers=np.where(nobody, NOBODY, targets), importance=importance), absent

    def _texts_for(self, hidden: Ints) -> tuple[list[str], Bools]:
        """A text for each hidden link, and whether it is that of a real reference which the link answers."""
        targets = self._links.targets[hidden]
        answered = self._links.references[hidden]
        texts = self._texts.describe(self._links.contexts[hidden], targets)
        if self._reworder:
            self._reworder.reword(texts, targets)
        is_real_text = (answered != NO_REFERENCE) & ~np.append(self._prepared.sure, True)[answered]
        for place in np.flatnonzero(is_real_text).tolist():
            texts[place] = str(self._prepared.all_references.texts[answered[place]])
        return texts, is_real_text

    def _removal_order(self, hidden: Ints, existing: Bools) -> tuple[Bools, Ints]:
        """Which hidden links lead to an *orphan*, a target with no other link; and the order of removal.

        Orphans are most like newcomers, so they come first. Targets with few links tend to follow.
        """
        links = self._links
        node_count = self._prepared.graph.node_count
        targets = links.targets[hidden]
        staying = existing.copy()
        staying[hidden] = False
        orphans = self._has(targets) & ~self._has(links.targets[staying])
        degrees = np.bincount(links.targets[existing], minlength=node_count)
        draws = np.where(orphans, 0, 1) + self._rng.random(node_count) * np.where(orphans, 1, degrees)
        return orphans[targets], np.argsort(draws[targets], kind="stable")

    def _estimate_shares(
        self, hidden: Ints, texts: list[str], absent: Bools, is_orphan: Bools, removal_order: Ints
    ) -> tuple[float, float]:
        """The shares of real references that mean nobody, and that are misspelled."""
        tried = removal_order[: max(int(is_orphan.sum()), len(hidden) // 10, 1)][:_MOST_TRIED]
        without_targets = absent | self._has(self._links.targets[hidden[tried]])
        newcomers = self._poor_fits(
            self._look_up(hidden[tried], [texts[place] for place in tried], without_targets)
        )
        nobody_share, typo_share = _shares(self._poor_fits(self._real), newcomers, float(is_orphan.mean()))
        if self._mixture:
            # Real newcomers may have fewer namesakes than removed targets have.
            nobody_share = min(
                nobody_share, _LEEWAY * self._mixture.nobody / max(1 - newcomers.no_name, 0.01)
            )
        return nobody_share, typo_share

    def _look_up(self, hidden: Ints, texts: list[str], absent: Bools) -> TrainingGraph:
        assert self._targets is not None
        element_ids = self._prepared.graph.element_ids
        contexts = [element_ids[node] for node in self._links.writers[hidden].tolist()]
        looked_up = self._targets.options(contexts, texts, ~absent[self._nodes])
        options = self._nodes[looked_up.targets]
        order = np.lexsort((options, rows_of(looked_up.starts)))
        return self._as_references(
            hidden, list(texts), looked_up.starts, options[order], looked_up.similarities[order]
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

    def _poor_fits(self, references: TrainingGraph) -> _PoorFits:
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
        return _PoorFits(float((best < 0).mean()), len(rows) / max(len(best), 1))

    def _has(self, nodes: Ints) -> Bools:
        """Marks the given nodes among all."""
        return np.bincount(nodes, minlength=self._prepared.graph.node_count) > 0


def _is_sure(training_graph: TrainingGraph) -> Bools:
    choices = training_graph.choices
    return row_sums(choices.starts, is_only_name(choices, training_graph.similarities)) > 0


def _shares(real: _PoorFits, newcomers: _PoorFits, orphan_share: float) -> tuple[float, float]:
    """Estimates the shares of real references that mean nobody, and that are misspelled.

    A *newcomer* is an entity that the graph lacks. Hiding targets shows what share of newcomers fits no name,
    so the real texts that fit no name tell how many newcomers there are.
    """
    if newcomers.no_name >= _LEAST_UNMATCHED:
        nobody = min(real.no_name / newcomers.no_name, _MOST_NOBODY)
    else:
        nobody = orphan_share if real.no_name > 0 else 0.0
    return nobody, max(real.by_typo - nobody * newcomers.by_typo, 0.0) / (1 - nobody + 1e-9)
