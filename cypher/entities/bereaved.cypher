MATCH (entity:ReldcEntity|ReldcFormerEntity) WHERE id(entity) IN $ids
WITH entity, COLLECT { MATCH {{>entities/link_to_entity}} RETURN elementId(node) } AS nodes
WHERE size(nodes) < entity.reldc_nodes OR $uids[entity.uid] OR any(node IN nodes WHERE $nodes[node])
RETURN collect(id(entity)) AS ids
