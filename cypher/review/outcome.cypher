// A merge's survivor is one of its members, so each merge took away one record fewer than it has members.
RETURN head(COLLECT { MATCH (context)-[:RELDC_CHOICE]->() RETURN count(DISTINCT context) }) AS contexts,
       head(COLLECT { MATCH (merge:ReldcMerge) RETURN sum(merge.members - 1) }) AS merged_away,
       COUNT { (:ReldcCreated) } AS created,
       COUNT { (:ReldcEntity) } AS entities
