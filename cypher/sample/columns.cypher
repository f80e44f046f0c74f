{{pick}}
WITH collect(node) AS nodes
RETURN [name IN $names | [value IN [node IN nodes | node[name]] | {{value}}]] AS columns
