UNWIND range(0, size($ids) - 1) AS row
MATCH (choice:ReldcChoice) WHERE elementId(choice) = $ids[row]
SET choice.status = $statuses[row], choice.none_weight = $none_weights[row], choice.exact = $exact[row],
    choice.decided = CASE WHEN row IN $decided THEN true END
