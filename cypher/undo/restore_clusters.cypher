// A cluster comes back unless a later `dedupe` has given its uid or its surviving node to another.
WITH COLLECT { MATCH (live:ReldcCluster) RETURN live.uid } AS taken
UNWIND $merges AS given
MATCH (merge) WHERE elementId(merge) = given.entry
MATCH (cluster)-[part:RELDC_PART_OF]->(merge)-[:RELDC_MERGED_INTO]->(survivor)
WHERE cluster.positions IS NOT NULL AND NOT coalesce(cluster.uid IN taken, false)
  AND NOT EXISTS { (survivor)-[:RELDC_MEMBER_OF]->(other) WHERE other.rule = cluster.rule }
WITH collect([cluster, part, given.members]) AS returning
UNWIND returning AS one
WITH one[0] AS cluster, one[1] AS part, [position IN one[0].positions | one[2][position]] AS ids,
     one[0].scores AS scores, one[0].cores AS cores
DELETE part
REMOVE cluster:ReldcMergedCluster, cluster.positions, cluster.scores, cluster.cores
SET cluster:ReldcCluster
WITH cluster, ids, scores, cores
UNWIND range(0, size(ids) - 1) AS row
WITH cluster, ids[row] AS id, scores[row] AS score, nullIf(cores[row], -1) AS core
MATCH (node) WHERE elementId(node) = id
CREATE (node)-[:RELDC_MEMBER_OF {score: score, core: core}]->(cluster)
