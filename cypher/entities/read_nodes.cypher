MATCH (entity:ReldcEntity|ReldcFormerEntity)
WHERE id(entity) IN $ids AND ($run IS NULL OR coalesce(entity.reldc_until, entity.reldc_run) = $run)
RETURN elementId(entity) AS id, properties(entity) AS properties,
       COLLECT {
         MATCH {{>entities/link_to_entity}}
         RETURN [elementId(node), labels(node), node[$key], coalesce(link.gave, []), coalesce(link.reldc_moved, [])]
       } AS links
