MATCH (model:ReldcDuplicateModel {signature: $signature})
RETURN model.json AS json
LIMIT 1
