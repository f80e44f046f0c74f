"""Forwards to `reldc_neo4j.duplicates.settings`."""

from reldc_neo4j.duplicates.settings import (
    AutoSettings,
    CollectiveSettings,
    PartitionSettings,
    PropagateSettings,
    parse_settings,
)

__all__ = ["AutoSettings", "CollectiveSettings", "PartitionSettings", "PropagateSettings", "parse_settings"]
