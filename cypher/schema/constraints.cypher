SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties
WHERE entityType = 'NODE'
RETURN name, labelsOrTypes[0] AS label, coalesce(properties, []) AS properties,
       type CONTAINS 'UNIQUENESS' AS only_unique,
       type CONTAINS 'UNIQUENESS' OR type = 'NODE_KEY' AS unique, type CONTAINS 'TYPE' AS on_type
