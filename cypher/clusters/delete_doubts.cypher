UNWIND $ids AS id
MATCH ()-[doubt]->() WHERE elementId(doubt) = id AND type(doubt) = 'RELDC_MAYBE_SAME'
DELETE doubt
