MERGE (journal:ReldcJournal {run: $run})
ON CREATE SET journal.started = datetime(), journal.types = []
SET journal.types = journal.types + [type IN $types WHERE NOT type IN journal.types]
