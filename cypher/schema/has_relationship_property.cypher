RETURN EXISTS { MATCH ()-[link]->() WHERE link.{{property}} IS NOT NULL } AS found
