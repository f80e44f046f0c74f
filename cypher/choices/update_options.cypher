UNWIND range(0, size($ids) - 1) AS row
MATCH ()-[option:RELDC_OPTION]->() WHERE elementId(option) = $ids[row]
SET option.weight = $weights[row], option.strength = $strengths[row], option.chosen = $chosen[row]
