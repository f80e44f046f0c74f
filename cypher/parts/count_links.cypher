// One type at a time is answered from the count store.
MATCH ()-[link:{{type}}]->()
RETURN count(link) AS count
