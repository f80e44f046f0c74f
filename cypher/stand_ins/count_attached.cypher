// The relationships of the journal and the verdicts that touch a node of the user's.
MATCH (source)-[link]->(target) WHERE id(link) IN $ids
  AND (NOT target:ReldcStandIn OR (link:RELDC_SET_ASIDE AND NOT source:ReldcStandIn))
RETURN count(*) AS attached
