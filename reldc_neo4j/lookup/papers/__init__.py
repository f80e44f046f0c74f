"""The models of the RelDC paper and of its adaptive sequel."""

from reldc_neo4j.lookup.papers.path_type_model import PathTypeModel
from reldc_neo4j.lookup.papers.weighing import weigh_by_paths

__all__ = ["PathTypeModel", "weigh_by_paths"]
