SHOW INDEXES YIELD name, owningConstraint WHERE name STARTS WITH 'reldc_' AND owningConstraint IS NULL RETURN name
