// The nodes that hold every word in their key or in the named properties, which may be lists of texts.
// The node with that very key comes first, and then those with the least other text.
MATCH (node) WHERE id(node) IN $ids
WITH node, reduce(texts = [], name IN $names |
  texts + CASE WHEN node[name] IS :: LIST<STRING> NOT NULL THEN node[name]
               ELSE [coalesce(toStringOrNull(node[name]), '')] END) AS texts
WITH node, toLower(reduce(whole = '', text IN texts | whole + ' ' + text)) AS whole
WHERE all(word IN $words WHERE whole CONTAINS toLower(word))
RETURN coalesce(toStringOrNull(node[$key]), '') <> $text AS other_key, size(whole) AS length, elementId(node) AS id
ORDER BY other_key, length, id LIMIT $limit
