"""Memory sizes as people write them, and what a graph needs at its peak."""

import math
import re

from reldc_neo4j.errors import ConfigError

NODE_BYTES = 300
EDGE_BYTES = 200  # a relationship, or an option
# Learning also holds properties, and copies of the graph with links hidden.
LEARNING_FACTOR = 8
_CASES_BYTES = 200 * 2**20  # the table that a ranker learns from, whatever the size of the graph
WEIGHING_FACTOR = 4  # for `auto` with a model at hand
GRAPH_SHARE = 0.75  # of a budget; the rest is for paths
LIBRARY_BYTES = 300 * 2**20  # Python, the libraries and the compiled code
_PART_SHARE = 0.7
_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def parse_size(text: str) -> int:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([kmgt])(?:i?b)?", str(text).strip().lower())
    if not match or not (size := int(float(match[1]) * _UNITS[match[2]])):
        raise ConfigError(f"memory is {text!r}; it must be a size such as 500m or 2g.")
    return size


def size_text(size: int) -> str:
    """Rounded up, so that the text is a budget that suffices."""
    unit = next((unit for unit in "tgm" if size >= 10 * _UNITS[unit]), "k")
    return f"{math.ceil(size / _UNITS[unit])}{unit}"


def graph_bytes(nodes: int, edges: int, learning: bool = False) -> int:
    return (nodes * NODE_BYTES + edges * EDGE_BYTES) * (LEARNING_FACTOR if learning else 1)


def fits_whole(need: int, memory: int) -> bool:
    return need <= _beside_libraries(memory)


def part_bytes(memory: int) -> int:
    """What one part of a default model may take of a budget. The command holds some more beside it."""
    return int(_PART_SHARE * _beside_libraries(memory))


def sample_bytes(memory: int) -> int:
    """The size of the part that `auto` learns from. A smaller one than the least would have too few cases."""
    return max(part_bytes(memory) - _CASES_BYTES, LIBRARY_BYTES) // LEARNING_FACTOR


def _beside_libraries(memory: int) -> float:
    """A budget that the libraries would take most of cannot be held. It still limits the graph."""
    return max(memory - LIBRARY_BYTES, memory / 2)
