MATCH ()-[doubt:RELDC_MAYBE_SAME]->() WHERE id(doubt) IN $ids
