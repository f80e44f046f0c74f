MERGE (model:ReldcDuplicateModel)
SET model.json = $json, model.signature = $signature, model.run = $run
