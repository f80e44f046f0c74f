// Long texts are cut, and embeddings never leave the server.
{{pick}}
RETURN elementId(node) AS id, labels(node) AS labels, keys(node) AS names,
       [value IN [name IN keys(node) | node[name]] | {{value}}] AS values
