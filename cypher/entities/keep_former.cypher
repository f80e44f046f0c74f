// A run that goes on after a fault has kept the state before its first write.
UNWIND $ids AS id
MATCH (entity) WHERE elementId(entity) = id AND entity.reldc_run <> $run
CREATE (former:ReldcFormerEntity)
SET former = properties(entity), former.reldc_until = $run, former.id = {{>own_id}}
WITH entity, former
MATCH {{>entities/link_to_entity}}
CREATE (node)-[:RELDC_WAS_RECORD_OF {gave: link.gave, reldc_moved: link.reldc_moved}]->(former)
