// Without DETACH: a relationship that someone added meanwhile fails the transaction, and is not lost.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
DELETE node
