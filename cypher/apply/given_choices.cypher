UNWIND $only AS id
MATCH (choice) WHERE elementId(choice) = id AND 'ReldcChoice' IN labels(choice)
