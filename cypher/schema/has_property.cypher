RETURN EXISTS { MATCH (node{{labels}}) WHERE node.{{property}} IS NOT NULL AND none(label IN labels(node) WHERE label STARTS WITH 'Reldc') } AS found
