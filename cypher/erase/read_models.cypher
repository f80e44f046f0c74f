MATCH (model:ReldcModel|ReldcDuplicateModel)
RETURN elementId(model) AS id, model.json AS json
