UNWIND $ids AS id
MATCH (source)-[link]->() WHERE elementId(link) = id AND link.reldc_run = $run
  AND all(name IN keys(link) WHERE name STARTS WITH 'reldc_')
DELETE link
RETURN elementId(source) AS start
