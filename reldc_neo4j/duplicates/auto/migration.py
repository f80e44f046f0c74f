"""Reads a model of format 1, whose inputs had no names.

Its networks were always the starting ones, and give way to today's. What answers taught is kept by name.
"""

import json
from pathlib import Path
from typing import Any

# By family, the inputs of a correction in format 1. This file never changes.
_INPUTS = Path(__file__).with_name("format_1_inputs.json")
_FAMILIES_BY_NAME = {
    "any pair": "any pair",
    "how much the name's bearers have in common": "namesakes",
    "all values together": "record",
    "rank among similar nodes": "standing out",
    "different labels": "labels",
}
# Evidence of these families has the user's names, but each has its own number of inputs.
_FAMILIES_BY_WIDTH = {82: "property", 35: "neighbours", 19: "embedding"}


def from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Raises ValueError or LookupError for what is no such model."""
    if "first_guess" not in stored["weights"]:
        raise ValueError("It has no networks for duplicates.")
    inputs = json.loads(_INPUTS.read_bytes())
    corrections = {}
    for rule, correction in stored.get("corrections", {}).items():
        weights = {}
        for evidence, unnamed in correction["weights"].items():
            family = _FAMILIES_BY_NAME.get(evidence) or _FAMILIES_BY_WIDTH[len(unnamed)]
            weights[evidence] = dict(zip(inputs[family], unnamed, strict=True))
        corrections[rule] = {"weights": weights, "cases": correction["cases"]}
    return {"rules": stored.get("rules", {}), "corrections": corrections}
