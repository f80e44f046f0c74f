UNWIND $ids AS id
MATCH (merge) WHERE elementId(merge) = id
WITH merge, [(part)-[:RELDC_PART_OF]->(merge) | part] AS parts
FOREACH (part IN parts | DETACH DELETE part)
DETACH DELETE merge
