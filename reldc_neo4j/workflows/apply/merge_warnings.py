"""What looks wrong in the merges that `apply` plans."""

from collections import Counter
from collections.abc import Mapping, Sequence

from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import count_nodes
from reldc_neo4j.store.journal.clusters import count_long_texts

_FEWEST_REMOVED = 5


def merge_warnings(
    database: Database, config: Config, merges: Sequence[Merge], rules: Mapping[str, str]
) -> list[str]:
    """`rules` holds the rule by which each node is merged."""
    warnings = []
    for name, removed in sorted(
        Counter(rules[node] for merge in merges for node in merge.members[1:]).items()
    ):
        rule = config.duplicates.get(name)
        if (
            rule
            and removed >= _FEWEST_REMOVED
            and 2 * removed > (total := count_nodes(database, rule.all_labels))
        ):
            warnings.append(
                f"[duplicates.{name}] would remove {removed:,} of the {total:,} {rule.label_text} nodes."
                " That is right if each is a mention, and wrong if they are parts, as chunks of a document."
            )
    for name, count in count_long_texts(database, merges).most_common():
        warnings.append(
            f"in {count:,} of the merges, {name!r} holds different long texts, and only one is kept."
            f' If the nodes are the same, keep = {{ {name} = "all" }} keeps every text.'
        )
    return warnings
