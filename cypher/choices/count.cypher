MATCH (choice:ReldcChoice)
RETURN choice.reference AS reference, choice.status AS status, count(*) AS choices,
       count(choice.applied) AS applied, count(CASE WHEN choice.exact = false THEN 1 END) AS inexact
ORDER BY reference, status
