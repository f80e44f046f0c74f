CALL () { MATCH ()-[link:RELDC_CHOICE]->() RETURN count(link) AS contexts }
CALL () {
  MATCH (choice:ReldcChoice)
  WITH choice, choice.status AS status
  RETURN count(*) AS choices, count(choice.applied) AS applied, count(choice.decided) AS decided,
         count(CASE status WHEN 'resolved' THEN 1 END) AS resolved,
         count(CASE status WHEN 'uncertain' THEN 1 END) AS uncertain,
         sum(toFloatOrNull(choice.none_weight)) AS none_weights
}
CALL () {
  MATCH ()-[option:RELDC_OPTION]->()
  RETURN count(*) AS options, sum(toFloatOrNull(option.weight) ^ 2) AS weights,
         count(CASE option.chosen WHEN true THEN 1 END) AS chosen
}
RETURN choices, contexts, applied, options, resolved, uncertain, none_weights, decided, weights, chosen
