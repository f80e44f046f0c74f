RETURN EXISTS { MATCH (node{{labels}}) WHERE node.{{property}} IS NOT NULL } AS found
