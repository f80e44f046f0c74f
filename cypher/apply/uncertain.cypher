RETURN COUNT { (choice:ReldcChoice {status: 'uncertain'}) WHERE choice.applied IS NULL } AS choices,
       COUNT { (:ReldcCluster {status: 'uncertain'}) } AS clusters
