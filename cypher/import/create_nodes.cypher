// One node for each row of the columns. A null cell sets no property.
UNWIND range(0, $count - 1) AS row
CREATE (node{{labels}})
FOREACH (column IN range(0, size($names) - 1) | SET node[$names[column]] = $columns[column][row])
WITH node ORDER BY row
RETURN collect(elementId(node)) AS ids
