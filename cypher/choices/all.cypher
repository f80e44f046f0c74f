MATCH (choice:ReldcChoice) WHERE id(choice) IN $ids
