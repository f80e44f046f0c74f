MATCH (node) WHERE elementId(node) IN $ids
MATCH (node)-[link:{{types}}]->()
WITH link WHERE elementId(endNode(link)) IN $nodes
WITH type(link) AS type, collect(link) AS links
CALL (links) {
{{columns}}
}
RETURN type, sources, targets, weights, guessed
