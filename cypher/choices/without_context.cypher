MATCH (choice:ReldcChoice) WHERE id(choice) IN $ids AND NOT EXISTS { ()-[:RELDC_CHOICE]->(choice) }
RETURN collect(elementId(choice)) AS ids
