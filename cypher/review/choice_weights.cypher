MATCH (choice:ReldcChoice) WHERE id(choice) IN $ids AND choice.status IS NOT NULL
WITH toString(choice.status) AS status,
     coalesce(head([(choice)-[option:RELDC_OPTION {chosen: true}]->() | option.weight]), choice.none_weight) AS weight
