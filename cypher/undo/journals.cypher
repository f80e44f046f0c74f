MATCH (journal:ReldcJournal)
RETURN journal.run AS run, journal.types AS types, coalesce(journal.entities, false) AS entities
ORDER BY journal.started DESC
