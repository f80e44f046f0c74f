"""What a run of `resolve` reports."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from reldc_neo4j.progress import Stopwatch
from reldc_neo4j.references.decisions import Decisions
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.store.results.choice_writer import ChoiceWriter, WriteCounts
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs
from reldc_neo4j.workflows.resolve.run_mode import RunMode


@dataclass(frozen=True)
class ResolveResult:
    run: str
    model: str  # "wm" if `auto` was given a model that knows none of the references
    trained: bool  # false if a stored or given model was used, or none is needed
    fell_back: list[str]  # the kinds of reference that `auto` left to WM
    incremental: bool  # only material changes were written
    references: int
    options: int
    resolved: int
    uncertain: int
    unmatched: int
    inexact: int  # choices whose search a budget cut short
    iterations: int
    converged: bool
    changes: list[float]  # the largest change of a weight in each iteration
    fetched: str  # "near", "scan", or "parts" if this process never held the whole graph
    written: WriteCounts
    removed: int  # stale choices
    seconds: dict[str, float]  # of each step
    skipped: int = 0  # references whose context or option another writer deleted or changed meanwhile


@dataclass
class RunTally:
    """Adds up what a run has done, to all its references at once or page by page."""

    changes: list[float] = field(default_factory=list)
    fell_back: list[str] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)
    _written: Counter[str] = field(default_factory=Counter)
    _orphans: int = 0

    def add_writes(self, writer: ChoiceWriter) -> None:
        self._written.update(vars(writer.counts))
        self._counts.update(skipped=int(writer.skipped.sum()))

    def add_inputs(self, inputs: ResolveInputs) -> None:
        self._orphans += inputs.orphans
        self._counts.update(removed=len(inputs.stale), skipped=inputs.vanished)

    def add_decisions(self, decisions: Decisions) -> None:
        self._counts.update(
            references=len(decisions.statuses),
            options=len(decisions.weights),
            inexact=int((~decisions.exact).sum()),
            **decisions.counts(),
        )

    def add_part(self, changes: list[float], fell_back: list[str]) -> None:
        self.changes = list(map(max, zip_longest(self.changes, changes, fillvalue=0.0)))
        self.fell_back = list(dict.fromkeys([*self.fell_back, *fell_back]))

    def result(
        self, run: str, settings: ResolveSettings, mode: RunMode, fetched: str, progress: Stopwatch
    ) -> ResolveResult:
        model = mode.model
        counts = self._counts
        for name in self.fell_back:
            progress.note(
                f"The model knows nothing of {name}, so WM weighs them. Its weights are not probabilities."
            )
        if counts["skipped"]:
            progress.note(
                f"References left for the next run, as their nodes changed meanwhile: {counts['skipped']:,}."
            )
        by_ranker = bool(model and model.model == "auto" and model.has_learned)
        last_change = self.changes[-1] if self.changes else 0.0
        return ResolveResult(
            run=run,
            model="wm" if settings.model == "auto" and not by_ranker else settings.model,
            trained=mode.trained,
            fell_back=self.fell_back,
            incremental=mode.incremental,
            references=counts["references"],
            options=counts["options"],
            resolved=counts["resolved"],
            uncertain=counts["uncertain"],
            unmatched=counts["unmatched"],
            inexact=counts["inexact"],
            iterations=len(self.changes),
            # A ranker is trained for its number of rounds.
            converged=by_ranker or last_change < settings.tolerance or last_change == 0,
            changes=self.changes,
            fetched=fetched,
            written=WriteCounts(**self._written),
            removed=counts["removed"],
            seconds=progress.seconds,
            skipped=counts["skipped"] + self._orphans,
        )
