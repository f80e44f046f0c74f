// The places of the choices that have lost their context or an option since they were read or made.
RETURN [row IN range(0, size($ids) - 1) WHERE NOT EXISTS {
         MATCH (choice) WHERE elementId(choice) = $ids[row]
           AND [(context)-[:RELDC_CHOICE]->(choice) | elementId(context)] = [$contexts[row]]
           AND COUNT { (choice)-[:RELDC_OPTION]->() } = $sizes[row]
       }] AS rows
