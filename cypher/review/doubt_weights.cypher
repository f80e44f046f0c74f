MATCH ()-[doubt:RELDC_MAYBE_SAME]->() WHERE id(doubt) IN $ids
WITH 'kept apart' AS status, doubt.score AS weight
