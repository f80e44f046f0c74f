MATCH (journal:ReldcJournal {run: $run})
SET journal.entities = $entities
