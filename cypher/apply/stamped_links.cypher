// The applied links that nobody has edited, and that no sure choice calls for today.
MATCH (source)-[link]->(target)
WHERE id(link) IN $ids AND $properties[coalesce(link.reldc_reference, '')] IS NOT NULL
  AND all(name IN keys(link) WHERE name STARTS WITH 'reldc_')
WITH link, $properties[link.reldc_reference] AS property,
     CASE WHEN link.reldc_text STARTS WITH 'start:' THEN [source, target] ELSE [target, source] END AS ends
WITH link, property, ends[0] AS context, ends[1] AS target
WHERE NOT EXISTS {
  (context)-[:RELDC_CHOICE]->(choice {status: 'resolved'})-[:RELDC_OPTION {chosen: true}]->(target)
  WHERE choice.reference = link.reldc_reference AND choice.text IN [] + context[property]
}
RETURN elementId(link) AS id, link.reldc_text AS stamp,
       [context[property]] +
       [(original)-[:RELDC_PART_OF]->()-[:RELDC_MERGED_INTO]->(context) | original['was_' + property]] AS values
