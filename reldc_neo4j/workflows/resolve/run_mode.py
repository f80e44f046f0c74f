"""Decides whether a run is incremental, and whether it trains a model or reuses the stored one."""

import json
from dataclasses import asdict, dataclass
from functools import cache, partial
from hashlib import blake2b
from typing import Protocol, Self

from reldc_neo4j.config import Config
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.train import LEAST_ANSWERS, OnSettled, train
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.models import StoredModel, read_model
from reldc_neo4j.store.runs import Run, read_runs

# A model is kept until the graph has grown or shrunk by this share since its training.
_DRIFT = 0.1
# The settings that change no weight.
_WITHOUT_EFFECT = ("fetch", "write", "full", "threads", "memory", "scheduler")


class RunInputs(Protocol):
    @property
    def has_guessed_links(self) -> bool: ...

    def sizes(self) -> list[int]: ...

    def training_task(self) -> ResolveTask: ...


@dataclass(frozen=True)
class RunStart:
    signature: str
    earlier: str | None  # the run that this one goes on from

    @classmethod
    def of(
        cls, database: Database, config: Config, settings: ResolveSettings, given: TrainedModel | None
    ) -> Self:
        signature = _signature_of(config, settings, given)
        latest = None if settings.full else latest_resolve(database)
        return cls(signature, latest.uid if latest and _follows_on(latest, signature) else None)


@dataclass(frozen=True)
class RunMode:
    """What `choose_run_mode` decided."""

    incremental: bool  # it writes only material changes
    model: TrainedModel | None
    trained: bool
    to_store: StoredModel | None

    def write_tolerance(self, settings: ResolveSettings) -> float:
        """By how much a weight must have moved to be written again."""
        return settings.tolerance if self.incremental else 0.0


def choose_run_mode(
    database: Database,
    start: RunStart,
    settings: ResolveSettings,
    inputs: RunInputs,
    given: TrainedModel | None,
    progress: Progress,
    on_settled: OnSettled | None = None,
) -> RunMode:
    """Uses the given model, else the stored one while it fits the graph, else trains one.

    `on_settled` is called only in a run that is not incremental.
    """
    signature = start.signature
    continues = start.earlier is not None
    if not settings.learns:
        return RunMode(incremental=continues, model=None, trained=False, to_store=None)
    if given:
        to_store = StoredModel(given, signature, inputs.sizes())
        return RunMode(incremental=continues, model=given, trained=False, to_store=to_store)

    # Lazily: a run that is told to start anew must work beside a model that it cannot read.
    read_stored = cache(partial(read_model, database))
    if continues and (kept := _still_fitting(read_stored(), inputs, signature)):
        return RunMode(incremental=True, model=kept.model, trained=False, to_store=None)

    before_apply = read_stored() if inputs.has_guessed_links else None
    if continues or before_apply:
        on_settled = None
    model = train(inputs.training_task(), settings, progress=progress, on_settled=on_settled).model
    if before_apply and before_apply.signature == signature:
        model = _with_earlier_rankers(model, before_apply.model)
    earlier = read_stored() if continues and not model.rankers else None
    is_unchanged = earlier is not None and earlier.model == model
    to_store = StoredModel(model, signature, inputs.sizes())
    return RunMode(incremental=is_unchanged, model=model, trained=model.has_learned, to_store=to_store)


def _signature_of(config: Config, settings: ResolveSettings, model: TrainedModel | None) -> str:
    """Equal for two runs that would give one graph the same weights."""
    effective = {name: value for name, value in asdict(settings).items() if name not in _WITHOUT_EFFECT}
    # Without the keys that are not set, so that a model stored before they existed still fits.
    unset = {
        name: ({"scope", "repeats"} - rule.model_fields_set) | rule.unused_own_words
        for name, rule in config.references.items()
    }
    parts = [
        config.model_dump(include={"graph", "references"}, exclude={"references": unset}),
        effective,
        model and model.model_dump(),
    ]
    return blake2b(json.dumps(parts, sort_keys=True).encode(), digest_size=12).hexdigest()


def latest_resolve(database: Database) -> Run | None:
    return next((run for run in read_runs(database) if run.command == "resolve"), None)


def _follows_on(earlier: Run, signature: str) -> bool:
    """Whether the earlier run had the same settings, and left only final weights."""
    if earlier.settings.get("signature") != signature:
        return False
    return earlier.state == "finished" or bool(earlier.settings.get("incremental"))


def _still_fitting(stored: StoredModel | None, inputs: RunInputs, signature: str) -> StoredModel | None:
    """The stored model, unless the graph has drifted or people have given it more to learn from."""
    if stored is None or stored.signature != signature or not stored.model.has_learned:
        return None
    *sizes, answers = inputs.sizes()
    *sizes_then, answers_then = stored.sizes
    is_steady = all(abs(new - old) <= _DRIFT * old for new, old in zip(sizes, sizes_then, strict=True))
    # Without a ranker, learning takes a moment, and a single verdict may settle a pattern.
    answers_to_retrain = (
        max(LEAST_ANSWERS, _DRIFT * answers_then) if stored.model.rankers or stored.model.path_types else 1
    )
    return stored if is_steady and answers - answers_then < answers_to_retrain else None


def _with_earlier_rankers(model: TrainedModel, earlier: TrainedModel) -> TrainedModel:
    """Where `apply` has left too few certain links to learn from, the stored ranker stays."""
    learned = {ranker.reference for ranker in model.rankers}
    kept = [ranker for ranker in earlier.rankers if ranker.reference not in learned]
    doubted = (name for name in earlier.doubted if name not in (*learned, *model.doubted))
    return model.model_copy(
        update={"rankers": [*model.rankers, *kept], "doubted": (*model.doubted, *doubted)}
    )
