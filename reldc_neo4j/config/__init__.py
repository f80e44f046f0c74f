"""The configuration, which describes the user's schema."""

from reldc_neo4j.config.load import load_config, parse_config
from reldc_neo4j.config.model import Config, DuplicateRule, GraphSettings, ReferenceRule

__all__ = ["Config", "DuplicateRule", "GraphSettings", "ReferenceRule", "load_config", "parse_config"]
