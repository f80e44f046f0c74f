// Returns the tags of the moved relationships that go, and the choices that lose an option.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
WITH collect(node) AS nodes
WITH nodes,
     COLLECT {
       UNWIND nodes AS node
       MATCH (node)-[link]-()
       WHERE link.reldc_moved IS NOT NULL AND NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
       WITH DISTINCT link
       RETURN link.reldc_moved
     } AS tags,
     COLLECT { UNWIND nodes AS node MATCH (choice)-[:RELDC_OPTION]->(node) RETURN DISTINCT elementId(choice) } AS choices,
     COLLECT { UNWIND nodes AS node MATCH (node)-[:RELDC_CHOICE]->(own {generated: true}) RETURN own } AS own_choices,
     COLLECT { UNWIND nodes AS node MATCH (node)-[:RELDC_MEMBER_OF]->(cluster) RETURN DISTINCT cluster } AS clusters
FOREACH (node IN nodes + own_choices | DETACH DELETE node)
WITH tags, choices, [cluster IN clusters WHERE COUNT { (cluster)--() } < 2] AS emptied
FOREACH (cluster IN emptied | DETACH DELETE cluster)
RETURN tags, choices
