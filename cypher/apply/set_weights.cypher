UNWIND keys($weights) AS id
MATCH ()-[option]->() WHERE elementId(option) = id
SET option.weight = $weights[id]
