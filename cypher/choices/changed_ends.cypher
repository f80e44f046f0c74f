// The places of the contexts and targets that are no longer as they were read. Neo4j gives a deleted node's
// element id to a new node, but not while a transaction that saw the old one is open.
RETURN [row IN range(0, size($contexts) - 1) WHERE NOT EXISTS {
         MATCH (node) WHERE elementId(node) = $contexts[row] AND $context IN labels(node)
           AND any(text IN [] + node[$property] WHERE text = $texts[row] OR NOT text IS :: STRING)
       }] AS contexts,
       [row IN range(0, size($nodes) - 1) WHERE NOT EXISTS {
         MATCH (node) WHERE elementId(node) = $nodes[row] AND $target IN labels(node)
           AND coalesce(node[$name] = $names[row], node[$name] IS NULL AND $names[row] IS NULL)
       }] AS nodes
