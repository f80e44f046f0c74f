WITH link WHERE NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
{{>apply/edge_columns}}
