MATCH (model:ReldcDuplicateModel) WHERE $signature IS NULL OR model.signature = $signature
RETURN model.json AS json, model.run AS run
LIMIT 1
