MATCH (node) WHERE elementId(node) IN $ids
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids,
       [node IN nodes | head(labels(node))] AS labels,
       [node IN nodes | CASE WHEN $key IS NOT NULL THEN node[$key] END] AS keys,
       [node IN nodes | head([name IN $names WHERE node[name] IS NOT NULL | node[name]])] AS names
