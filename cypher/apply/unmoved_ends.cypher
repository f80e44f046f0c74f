// Earlier merges have made some relationships parallel, which says nothing of their type.
MATCH (source)-[link:{{type}}]->(target) WHERE id(link) IN $ids AND link.reldc_moved IS NULL
RETURN collect(id(source)) AS starts, collect(id(target)) AS ends
