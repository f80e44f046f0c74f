{{choices}}
WITH collect(choice) AS choices
UNWIND range(0, size(choices) - 1, $page) AS first
WITH choices[first..first + $page] AS page
CALL (page) {
  UNWIND page AS choice
  MATCH (choice)-[option:RELDC_OPTION]->()
  RETURN collect(option) AS options
}
RETURN [choice IN page | elementId(choice)] AS ids,
       [choice IN page | [(context)-[:RELDC_CHOICE]->(choice) | elementId(context)]] AS contexts,
       [choice IN page | COUNT { (choice)-[:RELDC_OPTION]->() }] AS sizes,
       [column IN [name IN $choice_properties | [choice IN page | choice[name]]] |
         CASE WHEN all(value IN column WHERE coalesce(value = column[0], value IS NULL AND column[0] IS NULL))
         THEN column[..1] ELSE column END] AS choice_columns,
       [option IN options | elementId(option)] AS option_ids,
       [option IN options | elementId(endNode(option))] AS targets,
       [name IN $option_properties | [option IN options | option[name]]] AS option_columns
