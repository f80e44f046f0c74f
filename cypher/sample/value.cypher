CASE
  WHEN value IS :: STRING THEN left(value, $longest)
  WHEN value IS :: LIST<STRING> THEN [item IN value[..$items] | left(item, $longest)]
  WHEN value IS :: INTEGER | FLOAT THEN value
  WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN toString(value)
END
