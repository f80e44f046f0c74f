MATCH (head:ReldcLedger)
RETURN head.version AS version, head.pages AS pages, head.labels AS labels, head.config AS config
