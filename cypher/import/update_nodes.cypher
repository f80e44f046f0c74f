UNWIND range(0, size($ids) - 1) AS row
MATCH (node) WHERE elementId(node) = $ids[row]
SET node += $properties[row]
