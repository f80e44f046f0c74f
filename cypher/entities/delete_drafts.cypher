// What a run that was cut short has left of this version.
MATCH (draft:ReldcLedgerPage|ReldcChange) WHERE draft.version >= $version
DELETE draft
