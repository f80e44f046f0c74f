"""A fitted mixture as it is stored. Its parts go by name, so that it outlasts changes to the graph."""

from pydantic import Field, NonNegativeFloat

from reldc_neo4j.engine.stored_record import StoredRecord

Shares = dict[str, NonNegativeFloat]


class Mixture(StoredRecord):
    """For one kind of reference."""

    reference: str | None
    relationship: str | None
    exponents: dict[str, float]  # of the power law of popularity
    popularity: Shares  # by what a target is picked
    paths: Shares  # near what
    wordings: Shares  # how its name is written
    written: Shares  # the same over all references, with those that repeat a text
    newcomers: Shares  # the references that mean nobody, by the best wording among their options
    nobody: NonNegativeFloat  # the share of references that have options and mean none of them
    repeats: bool  # two texts of one list may mean one node
    misleading: NonNegativeFloat  # how often a text that equals one name means something else
    cases: int
    # For texts that equal no name: see `references.patterns`.
    patterns: Shares = Field(default_factory=dict)  # the chance that an option which differs so is meant
    noise: list[str] = Field(default_factory=list)  # words that stand beside many names
