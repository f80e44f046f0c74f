MATCH (own) WHERE id(own) IN $ids AND CASE
  WHEN own:ReldcChoice THEN own.generated = true AND NOT EXISTS { ()-[:RELDC_CHOICE]->(own) }
  WHEN own:ReldcMerge|ReldcCreated THEN NOT EXISTS { (own)-[:RELDC_MERGED_INTO|RELDC_RECORDS]->() }
  // A verdict is about two nodes, or about a reference and its answer, if it has one.
  WHEN own:ReldcVerdict THEN
    COUNT { (own)-[:RELDC_ABOUT|RELDC_ANSWER]->() } < CASE own.verdict WHEN 'none' THEN 1 ELSE 2 END
END
RETURN elementId(own) AS id, own.run AS run
