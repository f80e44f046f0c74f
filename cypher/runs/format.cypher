MATCH (meta:ReldcMeta)
RETURN max(meta.format) AS format
