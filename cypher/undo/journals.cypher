MATCH (journal:ReldcJournal)
RETURN journal.run AS run, journal.types AS types
ORDER BY journal.started DESC
