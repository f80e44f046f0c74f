// LlamaIndex and LangChain walk every relationship from an entity, and fail at a node that has no `id`.
CASE WHEN EXISTS { (:__Entity__) } THEN 'reldc:' + randomUUID() END
