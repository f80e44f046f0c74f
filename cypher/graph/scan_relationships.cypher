MATCH ()-[link:{{type}}]->()
WITH collect(link) AS links
UNWIND range(0, size(links) - 1, $page) AS first
WITH links[first..first + $page] AS links
{{columns}}
