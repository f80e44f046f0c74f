// Each hop as it is stored: a relationship, a choice, a cluster, or two steps over a shared neighbour.
UNWIND $hops AS hop
MATCH (a) WHERE elementId(a) = hop.a
MATCH (b) WHERE elementId(b) = hop.b
CALL (hop, a, b) {
  UNWIND [a, b] AS part RETURN part
  UNION
  MATCH part = (a)-[link]-(b) WHERE type(link) IN [hop.type, 'RELDC_MAYBE_SAME'] RETURN part
  UNION
  MATCH part = (a)-[:RELDC_CHOICE]->()-[:RELDC_OPTION]->(b) RETURN part
  UNION
  MATCH part = (b)-[:RELDC_CHOICE]->()-[:RELDC_OPTION]->(a) RETURN part
  UNION
  MATCH part = (a)-[:RELDC_MEMBER_OF]->()<-[:RELDC_MEMBER_OF]-(b) RETURN part
  UNION
  MATCH part = (a)-[link]-()-[]-(b) WHERE hop.indirect AND type(link) = hop.type RETURN part
}
RETURN part
