MATCH (node) WHERE id(node) IN $ids AND any(label IN $labels WHERE label IN labels(node))
WITH node ORDER BY id(node)
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids,
       [node IN nodes | head([place IN range(0, size($labels) - 1) WHERE $labels[place] IN labels(node)])] AS labels,
       [node IN nodes | node[$key]] AS keys
