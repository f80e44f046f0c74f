"""The models of the RelDC paper and of its adaptive sequel."""

from reldc_neo4j.references.papers.learning import learn_path_types
from reldc_neo4j.references.papers.path_type_model import PathTypeModel
from reldc_neo4j.references.papers.strongest import PathFinder, PathStep, StrongPath
from reldc_neo4j.references.papers.weighing import weigh_by_paths

__all__ = ["PathFinder", "PathStep", "PathTypeModel", "StrongPath", "learn_path_types", "weigh_by_paths"]
