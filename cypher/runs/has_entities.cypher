RETURN EXISTS { (:__Entity__) } AS found
