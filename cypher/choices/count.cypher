MATCH (choice:ReldcChoice) WHERE id(choice) IN $ids
RETURN toStringOrNull(choice.reference) AS reference, toStringOrNull(choice.status) AS status, count(*) AS choices,
       count(choice.applied) AS applied, count(CASE WHEN choice.exact = false THEN 1 END) AS inexact
