// Each relationship gets a number from its type, direction, weight and other end. Their sum shows any change.
MATCH (node:{{label}}) WHERE {{identity}}(node) IN $ids
WITH node, [(node)-[link:{{types}}]-(far) |
  (id(far) * 48271 + $codes[type(link)] * CASE WHEN startNode(link) = node THEN 2 ELSE 1 END
   + CASE WHEN $weight IS NULL THEN 0 WHEN 0 <= link[$weight] <= 1 THEN toInteger(link[$weight] * 1e6) ELSE -1 END
  ) % 2147483647] AS numbers
WITH labels(node) AS labels, collect(node) AS nodes,
     collect(reduce(sum = 0, number IN numbers | sum + number * number % 2147483647)) AS sums
RETURN labels, [node IN nodes | elementId(node)] AS ids, sums,
       [name IN $names | [node IN nodes | node[name]]] AS columns
