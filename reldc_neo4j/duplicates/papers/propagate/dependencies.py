"""Which decisions depend on which (section 3.1). The paper has an expert say; here the schema does.

A relationship type between two rules has an *owner* and a *part*, as an article has authors. Merged owners
are strong evidence for their parts, and similar parts are real-valued evidence for their owners. Every other
shared neighbour is weak evidence.
"""

from collections import defaultdict
from dataclasses import dataclass

from reldc_neo4j.duplicates.papers.common.records import Records, RuleRecords
from reldc_neo4j.duplicates.settings import PropagateSettings


@dataclass(frozen=True)
class Ownership:
    owner: RuleRecords
    part: RuleRecords
    sole: bool  # no owner has two such parts


def find_ownerships(records: Records, settings: PropagateSettings) -> list[Ownership]:
    """Unless the settings tell, the owner is named by a text, or else has more relationships."""
    widest: dict[tuple[RuleRecords, RuleRecords], int] = defaultdict(int)
    ranks = {rule: _rank(records, rule) for rule in records.rules}
    for record, rule in enumerate(records.rule_of):
        parts: dict[RuleRecords, set[int]] = defaultdict(set)
        for role, neighbours in records.links(record).items():
            told = settings.owners.get(records.type_names[role // 2])
            for neighbour in neighbours:
                other = records.rule_of[neighbour] if neighbour < records.ruled else rule
                owns = told == ("start", "end")[role % 2] if told else ranks[rule] > ranks[other]
                if owns and other is not rule:
                    parts[other].add(neighbour)
        for other, part_records in parts.items():
            widest[rule, other] = max(widest[rule, other], len(part_records))
    return [
        # Two papers with one author each do not make authors a kind of venue.
        Ownership(owner, part, most == 1 and part.attributes[0].kind != "person")
        for (owner, part), most in widest.items()
    ]


def _rank(records: Records, rule: RuleRecords) -> tuple[bool, float]:
    degrees = [sum(map(len, records.links(record).values())) for record in rule.records]
    return rule.attributes[0].kind == "text", sum(degrees) / max(len(degrees), 1)
