MATCH (source)-[link:{{type}}]->(target)
WHERE id(link) IN $ids
  AND NOT (link:RELDC_CHOICE AND target:ReldcChoice AND NOT coalesce(target.generated = true, false))
  AND NOT (link:RELDC_OPTION AND source:ReldcChoice AND NOT coalesce(source.generated = true, false))
