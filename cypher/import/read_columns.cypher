MATCH (table:ReldcTable {label: $label})
RETURN table.columns AS columns
