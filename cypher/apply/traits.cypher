UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id AND $label IN labels(node)
RETURN id, CASE WHEN $unique_per IS NOT NULL THEN node[$unique_per] END AS value,
       [(node)-[link]-(other) WHERE type(link) IN $types AND link.reldc_moved IS NULL
        | type(link) + ' ' + elementId(other)] AS neighbours
