SHOW FULLTEXT INDEXES YIELD name, labelsOrTypes, properties, state
WHERE labelsOrTypes = [$label] AND properties = [$key]
RETURN name, state
