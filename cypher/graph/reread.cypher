MATCH (node) WHERE elementId(node) IN $ids AND ($labels = [] OR any(label IN labels(node) WHERE label IN $labels))
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids, [name IN $names | [node IN nodes | node[name]]] AS columns
