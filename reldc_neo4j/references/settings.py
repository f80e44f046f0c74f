"""How a run weighs its choices."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.paths.settings import SearchKind, SearchSettings, default_budgets

ModelName = Literal["auto", "wm", "pm", "ptm", "hm1", "hm2", "dice"]
SolverKind = Literal["iterative", "system"]
EdgeKind = Literal["dependent", "independent"]
FetchKind = Literal["auto", "near", "scan"]
WriteKind = Literal["each", "final"]


@dataclass(frozen=True)
class ResolveSettings:
    model: ModelName = "auto"
    max_length: int = SearchSettings.max_length
    iterations: int = 20
    tolerance: float = 0.01  # stop when no weight moves this far; 0 runs every iteration
    smoothing: float = 0.0  # the alpha of equation 29
    cutoff: float = 0.0  # the alpha of the weight cut-off; 0 keeps every option
    solver: SolverKind = "iterative"
    pm_edges: EdgeKind = "dependent"
    delta: float = 0.1  # the margin that ptm, hm1 and hm2 ask of the true option
    search: SearchKind = "auto"
    exact_budget: int | None = None  # these two default by `max_length`
    max_half_paths: int | None = None
    max_expansions: int = SearchSettings.expansions
    max_paths: int = SearchSettings.paths
    fetch: FetchKind = "auto"
    write: WriteKind = "each"
    min_weight: float = 0.75  # from which the best option counts as resolved
    precision: float = 0.97  # the same for `auto`, whose weights are probabilities
    full: bool = False  # learn anew and rewrite every weight, whatever an earlier run stored
    threads: int | None = None
    memory: str | None = None  # such as "2g": what the graph and its paths may take in each process
    scheduler: str | None = None  # the address of a Dask scheduler, whose workers do the weighing

    @property
    def learns(self) -> bool:
        return self.model in ("auto", "ptm", "hm1", "hm2")

    def search_settings(self) -> SearchSettings:
        exact, half_paths = default_budgets(self.max_length)
        return SearchSettings(
            self.max_length,
            self.search,
            exact if self.exact_budget is None else self.exact_budget,
            half_paths if self.max_half_paths is None else self.max_half_paths,
            self.max_expansions,
            self.max_paths,
        )

    def __post_init__(self) -> None:
        self.search_settings()
        if self.memory is not None:
            parse_size(self.memory)
        for name, allowed in (
            ("model", ModelName),
            ("solver", SolverKind),
            ("pm_edges", EdgeKind),
            ("fetch", FetchKind),
            ("write", WriteKind),
        ):
            if getattr(self, name) not in get_args(allowed):
                raise ConfigError(
                    f"{name} is {getattr(self, name)!r}; choose from {', '.join(get_args(allowed))}."
                )
        for name, least, most in (
            ("iterations", 1, 10**6),
            ("tolerance", 0, 1),
            ("smoothing", 0, 10**6),
            ("cutoff", 0, 0.99),
            ("delta", 1e-9, 1),
            ("min_weight", 0, 1),
            ("precision", 0.5, 1),
            ("threads", 1, 1024),
        ):
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise ConfigError(f"{name} is {value}; it must be between {least} and {most:,}.")


def recorded_settings(recorded: Mapping[str, Any]) -> ResolveSettings:
    """From a run's record, which also holds other keys."""
    known = {field.name for field in fields(ResolveSettings)}
    return ResolveSettings(**{name: value for name, value in recorded.items() if name in known})
