MATCH (choice:ReldcChoice)
RETURN count(choice) AS count
