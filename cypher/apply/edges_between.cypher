UNWIND $ids AS pair
WITH pair[0] AS thisId, pair[1] AS thatId
MATCH (this) WHERE elementId(this) = thisId
MATCH (that) WHERE elementId(that) = thatId
CALL (this, that) {
  MATCH (this)-[link]-(that)
  RETURN link
}
{{columns}}
