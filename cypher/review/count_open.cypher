RETURN COUNT { (choice:ReldcChoice {status: 'uncertain'}) WHERE choice.applied IS NULL }
     + COUNT {
         (cluster:ReldcCluster {status: 'uncertain'})
         WHERE cluster.status_before IS NULL AND COUNT { (cluster)<-[:RELDC_MEMBER_OF]-() } > 1
       }
     + COUNT { ()-[:RELDC_MAYBE_SAME]->() } AS open
