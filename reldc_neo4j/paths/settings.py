"""How far, and how thoroughly, paths are searched."""

from dataclasses import dataclass
from typing import Literal

from reldc_neo4j.errors import ConfigError

SearchKind = Literal["auto", "exact", "greedy"]
MAX_LENGTH = 20
# Beyond this, one choice would need gigabytes.
EXACT_LIMIT = 20_000_000


@dataclass(frozen=True)
class SearchSettings:
    """The budgets hold for each choice. `half_paths` and `expansions` hold at each end of a greedy search."""

    max_length: int = 5
    kind: SearchKind = "auto"
    exact_budget: int = 50_000  # `auto` is exact up to this many half-paths, and as many paths
    half_paths: int = 2_000
    expansions: int = 2_000
    paths: int = 2_000

    @property
    def radius(self) -> int:
        """Every node of a path is this near to its context or to its option."""
        return self.max_length // 2

    def __post_init__(self) -> None:
        if not 1 <= self.max_length <= MAX_LENGTH:
            raise ConfigError(f"The path length must be between 1 and {MAX_LENGTH}, not {self.max_length}.")
        if self.kind not in ("auto", "exact", "greedy"):
            raise ConfigError(f"The search must be auto, exact or greedy, not {self.kind!r}.")
        budgets = (self.exact_budget, self.half_paths, self.expansions, self.paths)
        if not all(1 <= budget <= EXACT_LIMIT for budget in budgets):
            raise ConfigError(f"A search budget must be between 1 and {EXACT_LIMIT:,}.")


def default_budgets(length: int) -> tuple[int, int]:
    """`exact_budget` and `half_paths`. Beyond the default length, paths are far more and each adds less."""
    if length <= SearchSettings.max_length:
        return SearchSettings.exact_budget, SearchSettings.half_paths
    return 5_000, 1_000
