WITH key, COUNT { (b)-[:<<Link>>]-() } AS links
WHERE links > 0
WITH key ORDER BY links DESC, key LIMIT $limit
RETURN collect(key) AS keys
