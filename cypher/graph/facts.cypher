// Only what a model can use: no embeddings, and no more of a long text than it reads.
MATCH (node) WHERE elementId(node) IN $ids
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids,
       [name IN $names | [value IN [node IN nodes | node[name]] | CASE
         WHEN value IS :: STRING THEN left(value, $longest)
         WHEN value IS :: INTEGER | FLOAT | BOOLEAN | DATE | LOCAL DATETIME | ZONED DATETIME | LIST<STRING> THEN value
       END]] AS columns
