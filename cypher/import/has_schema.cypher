MATCH (format:GraphsimFormat) REMOVE format.lacks_schema
