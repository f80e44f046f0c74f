// Neo4j keeps no order of properties. A later table's new columns go behind the known ones.
UNWIND keys($columns) AS label
MERGE (table:ReldcTable {label: label})
WITH table, coalesce(table.columns, []) AS known, $columns[label] AS columns
WITH table, known, [name IN columns WHERE NOT name IN known] AS new
WHERE new <> []
SET table.columns = known + new
