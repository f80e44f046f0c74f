UNWIND $ids AS start
MATCH (source) WHERE elementId(source) = start
MATCH (source)-[link:{{type}}]->(target)
RETURN collect(start) AS starts, collect(elementId(target)) AS ends, collect(properties(link)) AS properties
