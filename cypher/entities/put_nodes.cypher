UNWIND $entities AS given
MATCH (entity) WHERE elementId(entity) = given.node AND entity.uid = given.properties.uid
CALL (entity) {
  MATCH {{>entities/link_to_entity}}
  DELETE link
}
WITH entity, given, entity.id AS id
SET entity = given.properties, entity.id = id
WITH entity, given
CALL (entity, given) {
  UNWIND given.links AS link
  WITH link, link.node AS id
  MATCH (node) WHERE elementId(node) = id AND all(label IN link.labels WHERE label IN labels(node))
    AND coalesce(node[$key] = link.key, node[$key] IS NULL AND link.key IS NULL)
  CREATE (node)-[new:$(link.type)]->(entity)
  SET new = link.properties
}
WITH entity, given WHERE given.links = [] AND NOT EXISTS { (entity)--() }
DELETE entity
