"""Normalising, comparing and blocking property values."""

from importlib import import_module
from typing import TYPE_CHECKING

from reldc_neo4j.matching.kinds import KINDS, Kind

if TYPE_CHECKING:
    from reldc_neo4j.matching.compare import similarity
    from reldc_neo4j.matching.options import OptionIndex
    from reldc_neo4j.matching.styles import write_like, writing_style
else:
    _HOMES = {
        "similarity": "compare",
        "OptionIndex": "options",
        "write_like": "styles",
        "writing_style": "styles",
    }

    def __getattr__(name):
        # Loaded on first use, so that reading a configuration does not wait for NumPy.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


__all__ = ["KINDS", "Kind", "OptionIndex", "similarity", "write_like", "writing_style"]
