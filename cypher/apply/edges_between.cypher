UNWIND range(0, size($these) - 1) AS row
WITH $these[row] AS thisId, $those[row] AS thatId
MATCH (this) WHERE elementId(this) = thisId
MATCH (that) WHERE elementId(that) = thatId
CALL (this, that) {
  MATCH (this)-[link]-(that)
  RETURN link
}
{{columns}}
