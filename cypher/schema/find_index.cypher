SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, state
WHERE type = $type AND entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key]
RETURN name, state
