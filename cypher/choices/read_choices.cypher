// Each choice's options are listed once, so that their number fits the columns whatever others delete.
{{choices}}
WITH choice, [(choice)-[option:RELDC_OPTION]->() | option] AS own
WITH collect(choice) AS page, collect(own) AS lists
WITH page, lists, COLLECT { UNWIND lists AS own UNWIND own AS option RETURN option } AS options
RETURN [choice IN page | elementId(choice)] AS ids,
       [choice IN page | [(context)-[:RELDC_CHOICE]->(choice) | elementId(context)]] AS contexts,
       [own IN lists | size(own)] AS sizes,
       [column IN [name IN $choice_properties | [choice IN page | choice[name]]] |
         CASE WHEN all(value IN column WHERE coalesce(value = column[0], value IS NULL AND column[0] IS NULL))
         THEN column[..1] ELSE column END] AS choice_columns,
       [option IN options | elementId(option)] AS option_ids,
       [option IN options | elementId(endNode(option))] AS targets,
       [name IN $option_properties | [option IN options | option[name]]] AS option_columns
