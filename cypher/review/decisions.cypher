UNWIND $references AS id
MATCH (choice) WHERE elementId(choice) = id AND 'ReldcChoice' IN labels(choice)
RETURN 'reference' AS kind, id, choice.reference AS rule, toIntegerOrNull(choice.position) AS position,
       toStringOrNull(choice.text) AS text, choice.status AS status,
       coalesce(head([(choice)-[option:RELDC_OPTION {chosen: true}]->() | option.weight]), choice.none_weight) AS weight,
       [(context)-[:RELDC_CHOICE]->(choice) | elementId(context)] AS nodes,
       choice.generated IS NOT NULL AS generated, choice.decided IS NOT NULL AS judged,
       choice.applied IS NOT NULL AS applied
UNION ALL
UNWIND $clusters AS id
MATCH (cluster) WHERE elementId(cluster) = id AND 'ReldcCluster' IN labels(cluster)
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
WITH id, cluster, node, coalesce(member.score, 1.0) AS score ORDER BY score DESC, elementId(node)
WITH id, cluster, collect(elementId(node)) AS nodes, min(score) AS weight WHERE size(nodes) > 1
RETURN 'cluster' AS kind, id, cluster.rule AS rule, null AS position, null AS text, cluster.status AS status,
       weight, nodes, true AS generated, cluster.status_before IS NOT NULL AS judged, false AS applied
UNION ALL
UNWIND $pairs AS id
MATCH (a)-[doubt]->(b) WHERE elementId(doubt) = id AND type(doubt) = 'RELDC_MAYBE_SAME'
RETURN 'pair' AS kind, id, doubt.rule AS rule, null AS position, null AS text, 'uncertain' AS status,
       doubt.score AS weight, [elementId(a), elementId(b)] AS nodes,
       true AS generated, id IN $settled AS judged, false AS applied
