// What the run has set aside still counts, and what it has made does not: a resumed run picks the same survivors.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
RETURN id, toStringOrNull(node[$key]) AS key,
       COUNT {
         (node)-[link]-()
         WHERE NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
           AND (link.reldc_run IS NULL OR link.reldc_run <> $run)
       } AS own_degree,
       COUNT { (node)--() } AS degree, size(keys(node)) AS property_count,
       [name IN keys(node) WHERE name IN $names OR node[name] IN [true, false, 0, 1, '0', '1']
          OR CASE WHEN node[name] IS :: STRING THEN toLower(trim(node[name])) IN $truth_words END
        | [name, node[name]]] AS deciding_values
