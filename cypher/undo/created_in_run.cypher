MATCH (entry:ReldcCreated {run: $run})
RETURN elementId(entry) AS id
