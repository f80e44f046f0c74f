// It stays while anything in it can still be undone.
MATCH (journal:ReldcJournal {run: $run})
WHERE ($links_undone OR journal.types = []) AND journal.entities IS NULL
  AND NOT EXISTS { (:ReldcMerge {run: $run})-[:RELDC_MERGED_INTO]->(:!ReldcStandIn) }
  AND NOT EXISTS { (:ReldcCreated {run: $run}) }
DELETE journal
