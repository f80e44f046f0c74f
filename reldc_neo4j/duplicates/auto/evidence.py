"""The form in which every piece of evidence reaches the network."""

from dataclasses import dataclass

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one property, one type of relationship or the whole record says about some pairs of clusters."""

    name: str
    family: str  # of its features. Pieces of one family share an encoder.
    rows: Ints  # the pairs in which both clusters have something to compare
    agreement: Float32s  # from 0 to 1, for each of those
    features: Float32s  # [row, feature], each of about the size 1
    levels: Ints | None = None  # each row's level in `AgreementRates`; None if it follows from `agreement`
    # Where most members clash: how common the described pair of values is, against the commonest. Else 1.
    usualness: Floats | float = 1.0
    conflicts: Ints | None = None  # of a property's described values, each a `Conflict`
