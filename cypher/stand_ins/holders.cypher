// Uses the user's index on the key where there is one, and one scan where there is none.
MATCH (node{{labels}}) WHERE node.{{property}} IN $ids
RETURN elementId(node) AS id, node.{{property}} AS value
