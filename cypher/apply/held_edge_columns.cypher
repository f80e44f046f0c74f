// Lock, then read: a node's lock does not cover all of its relationships.
WITH DISTINCT link
SET link.reldc_held = true
REMOVE link.reldc_held
{{>apply/edge_columns}}
