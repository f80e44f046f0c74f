// Uses the user's index on the key where there is one, and one scan where there is none.
MATCH (node{{labels}})
WHERE node.{{key}} IN $ids
RETURN collect(elementId(node)) AS ids, collect(labels(node)) AS labels, collect(properties(node)) AS properties
