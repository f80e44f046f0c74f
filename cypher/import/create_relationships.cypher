// One relationship for each row of the columns. A null cell sets no property.
UNWIND range(0, size($starts) - 1) AS row
MATCH (source) WHERE elementId(source) = $starts[row]
MATCH (target) WHERE elementId(target) = $ends[row]
CREATE (source)-[link:{{type}}]->(target)
FOREACH (column IN range(0, size($names) - 1) | SET link[$names[column]] = $columns[column][row])
RETURN collect(elementId(link)) AS ids
