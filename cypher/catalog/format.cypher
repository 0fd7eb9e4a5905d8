OPTIONAL MATCH (format:GraphsimFormat)
RETURN max(format.version) AS version
