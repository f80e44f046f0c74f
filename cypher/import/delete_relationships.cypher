UNWIND $ids AS given
WITH given[0] AS id, given[1..] AS ends
MATCH ()-[link]->() WHERE elementId(link) = id
WITH link WHERE [elementId(startNode(link)), elementId(endNode(link))] = ends
DELETE link
