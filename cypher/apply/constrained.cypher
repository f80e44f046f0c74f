// A neighbour counts as the node that it was before any merge, and what the run has made does not count.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id AND any(label IN $labels WHERE label IN labels(node))
RETURN id, [name IN $names | node[name]] AS values,
       [(node)-[link]-(other) WHERE type(link) IN $types AND other <> node AND coalesce(link.reldc_run <> $run, true)
        | reduce(text = type(link) + ' ' + elementId(other), tag IN coalesce(link.reldc_moved, [])
                 | CASE WHEN tag STARTS WITH CASE WHEN startNode(link) = other THEN 'start' ELSE 'end' END
                        THEN text + ' ' + tag ELSE text END)
       ] AS neighbours
