RETURN [link IN links | elementId(startNode(link))] AS sources,
       [link IN links | elementId(endNode(link))] AS targets,
       CASE WHEN $weight IS NOT NULL THEN [link IN links | link[$weight]] END AS weights,
       [place IN range(0, size(links) - 1)
        WHERE links[place].reldc_run IS NOT NULL AND links[place].reldc_confirmed IS NULL] AS guessed
