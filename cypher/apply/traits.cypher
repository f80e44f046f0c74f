// A neighbour counts as the node that it was before any merge, and what the run has made does not count.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id AND any(label IN $labels WHERE label IN labels(node))
RETURN id, CASE WHEN $unique_per IS NOT NULL THEN node[$unique_per] END AS value,
       [(node)-[link]-(other) WHERE type(link) IN $types AND other <> node AND coalesce(link.reldc_run <> $run, true)
        | reduce(text = type(link) + ' ' + elementId(other), tag IN coalesce(link.reldc_moved, [])
                 | CASE WHEN (tag STARTS WITH 'start') = (startNode(link) = other) THEN text + ' ' + tag ELSE text END)
       ] AS neighbours
