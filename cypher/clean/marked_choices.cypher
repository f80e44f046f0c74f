MATCH (choice:ReldcChoice) WHERE id(choice) IN $ids AND NOT coalesce(choice.generated = true, false)
  AND (any(name IN keys(choice) WHERE name IN $on_choices)
       OR EXISTS { (choice)-[option:RELDC_OPTION]->() WHERE any(name IN keys(option) WHERE name IN $on_options) })
RETURN collect(elementId(choice)) AS ids
