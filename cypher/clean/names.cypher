RETURN COLLECT { CALL db.labels() YIELD label WHERE label STARTS WITH 'Reldc' RETURN label } AS labels,
       COLLECT {
         CALL db.relationshipTypes() YIELD relationshipType WHERE relationshipType STARTS WITH 'RELDC_'
         RETURN relationshipType
       } AS types
