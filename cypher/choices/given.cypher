MATCH (choice:ReldcChoice) WHERE elementId(choice) IN $ids
