MERGE (model:ReldcModel)
SET model.json = $json, model.signature = $signature, model.sizes = $sizes, model.run = $run
