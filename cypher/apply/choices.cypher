{{choices}}
WITH choice WHERE choice.applied IS NULL AND choice.status IN $statuses
WITH choice, [(context)-[:RELDC_CHOICE]->(choice) | context] AS contexts,
     [(choice)-[option:RELDC_OPTION]->() WHERE option.chosen = true AND choice.status = 'resolved' | option] AS chosen
WITH choice, contexts, chosen, head(contexts) AS context, endNode(head(chosen)) AS target,
     coalesce(toStringOrNull(choice.property), $properties[coalesce(toStringOrNull(choice.reference), '')]) AS property
CALL (context, target) {
  MATCH (context)-[link]-(target)
  RETURN collect(DISTINCT CASE WHEN startNode(link) = context THEN type(link) END) AS outgoing,
         collect(DISTINCT CASE WHEN endNode(link) = context THEN type(link) END) AS incoming
}
RETURN elementId(choice), choice.status, choice.reference, choice.relationship, choice.direction, choice.text,
       choice.position, choice.property, choice.decided,
       CASE choice.status WHEN 'resolved' THEN head(chosen).weight ELSE choice.none_weight END AS weight,
       [node IN contexts | elementId(node)] AS context_ids, [option IN chosen | elementId(endNode(option))] AS targets,
       coalesce(labels(context), []) AS context_labels, coalesce(labels(target), []) AS target_labels,
       CASE WHEN property IS NOT NULL THEN context[property] END AS value, outgoing, incoming,
       CASE WHEN choice.generated = true THEN toFloatOrNull(head(chosen).similarity) END AS similarity,
       [name IN coalesce($names[coalesce(toStringOrNull(choice.reference), '')], []) | target[name]] AS names,
       coalesce(choice.generated = true, false) AS generated,
       [node IN [context, target] |
         [name IN coalesce($scopes[coalesce(toStringOrNull(choice.reference), '')], []) | node[name]]] AS scopes
