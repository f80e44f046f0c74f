CASE
  WHEN value IS :: STRING THEN left(value, $longest)
  WHEN value IS :: LIST<STRING> THEN [item IN value[..$items] | left(item, $longest)]
  WHEN value IS :: INTEGER | FLOAT THEN value
  WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN toString(value)
  WHEN value IS :: POINT THEN CASE WHEN value.srid IN [4326, 4979]
    THEN 'POINT(' + toString(value.x) + ' ' + toString(value.y) + ')'
    ELSE 'x=' + toString(value.x) + ', y=' + toString(value.y) END
END
