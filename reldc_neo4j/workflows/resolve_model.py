"""Decides whether a run goes on from the one before, and gets it a model."""

import json
from dataclasses import asdict, dataclass
from hashlib import blake2b

from reldc_neo4j.config import Config
from reldc_neo4j.lookup.saved import TrainedModel
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.trainer import LEAST_ANSWERS, train
from reldc_neo4j.lookup.training.exercise import UNKNOWN
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.models import StoredModel, read_model
from reldc_neo4j.store.runs import Run, read_runs
from reldc_neo4j.workflows.resolve_inputs import Inputs

# A model is kept until the graph has grown or shrunk by this share since its training.
_DRIFT = 0.1
_WITHOUT_EFFECT = ("fetch", "write", "full", "threads", "memory", "scheduler")


@dataclass(frozen=True)
class Course:
    """How a run goes about its work."""

    signature: str
    incremental: bool  # it writes only material changes
    model: TrainedModel | None
    trained: bool
    to_store: StoredModel | None


def set_course(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    inputs: Inputs,
    given: TrainedModel | None,
    progress: Progress,
) -> Course:
    signature = _signature_of(config, settings, given)
    follows = not settings.full and _follows_on(latest_resolve(database), signature)
    if not settings.learns:
        return Course(signature, follows, None, False, None)
    if given:
        return Course(signature, follows, given, False, StoredModel(given, signature, _sizes_of(inputs)))
    if follows and (kept := _still_fitting(database, inputs, signature)):
        return Course(signature, True, kept.model, False, None)
    model = _trained_anew(database, inputs, settings, signature, progress)
    trained = bool(model.rankers or model.path_types)
    # With nothing learned now or before, WM weighs again.
    by_wm_again = (
        follows and not trained and (stored := read_model(database)) is not None and stored.model == model
    )
    return Course(signature, by_wm_again, model, trained, StoredModel(model, signature, _sizes_of(inputs)))


def _signature_of(config: Config, settings: ResolveSettings, model: TrainedModel | None) -> str:
    """Equal for two runs that would give one graph the same weights."""
    effective = {name: value for name, value in asdict(settings).items() if name not in _WITHOUT_EFFECT}
    parts = [config.model_dump(include={"graph", "references"}), effective, model and model.model_dump()]
    return blake2b(json.dumps(parts, sort_keys=True).encode(), digest_size=12).hexdigest()


def latest_resolve(database: Database) -> Run | None:
    return next((run for run in read_runs(database) if run.command == "resolve"), None)


def _follows_on(earlier: Run | None, signature: str) -> bool:
    """True if every stored weight is a last iteration's, by the same settings."""
    if earlier is None or earlier.settings.get("signature") != signature:
        return False
    return earlier.state == "finished" or bool(earlier.settings.get("incremental"))


def _still_fitting(database: Database, inputs: Inputs, signature: str) -> StoredModel | None:
    """The stored model, unless the graph has drifted or people have given it more to learn from."""
    stored = read_model(database)
    if (
        stored is None
        or stored.signature != signature
        or (stored.model.model == "auto" and not stored.model.rankers)
    ):
        return None
    (*now, answers), (*then, answers_then) = _sizes_of(inputs), stored.sizes
    steady = all(abs(new - old) <= _DRIFT * old for new, old in zip(now, then, strict=True))
    return stored if steady and answers - answers_then < max(LEAST_ANSWERS, _DRIFT * answers_then) else None


def _trained_anew(
    database: Database, inputs: Inputs, settings: ResolveSettings, signature: str, progress: Progress
) -> TrainedModel:
    """Where `apply` has left too few certain links to learn from, the stored ranker stays."""
    model = train(inputs.task, settings, progress=progress).model
    stored = read_model(database) if inputs.task.graph.guessed.any() else None
    if stored is None or stored.signature != signature:
        return model
    learned = {ranker.reference for ranker in model.rankers}
    kept = [ranker for ranker in stored.model.rankers if ranker.reference not in learned]
    doubted = (name for name in stored.model.doubted if name not in (*learned, *model.doubted))
    return model.model_copy(
        update={"rankers": [*model.rankers, *kept], "doubted": (*model.doubted, *doubted)}
    )


def _sizes_of(inputs: Inputs) -> list[int]:
    """References, the user's own relationships, and verdicts. `apply` changes none of them."""
    references, applied = inputs.task.references, sum(map(bool, inputs.stored.columns["applied"]))
    own_links = int((~inputs.task.graph.guessed).sum())
    return [len(references.choices) + applied, own_links, int((references.verdicts != UNKNOWN).sum())]
