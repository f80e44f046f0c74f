WITH collect(DISTINCT link) AS links
RETURN [link IN links | elementId(link)] AS ids, [link IN links | type(link)] AS types,
       [link IN links | elementId(startNode(link))] AS starts, [link IN links | elementId(endNode(link))] AS ends,
       [link IN links | properties(link)] AS properties
