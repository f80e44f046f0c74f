MATCH (choice:ReldcChoice {applied: $run}) WHERE id(choice) IN $ids
REMOVE choice.applied
