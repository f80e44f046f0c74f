MATCH (choice:ReldcChoice)
