// `core_before` keeps what the run judged, for when the verdict is taken back.
UNWIND keys($cores) AS id
MATCH (cluster:ReldcCluster) WHERE elementId(cluster) = id
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
WITH member, $cores[id][elementId(node)] AS core, coalesce(member.core_before, member.core, -1) AS judged
SET member.core = core, member.core_before = CASE WHEN coalesce(core, -1) <> judged THEN judged END
