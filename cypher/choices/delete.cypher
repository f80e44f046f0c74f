MATCH (choice:ReldcChoice {generated: true}) WHERE elementId(choice) IN $ids
DETACH DELETE choice
