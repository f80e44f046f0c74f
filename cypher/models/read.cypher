MATCH (model:ReldcModel)
RETURN model.json AS json, model.signature AS signature, model.sizes AS sizes
LIMIT 1
