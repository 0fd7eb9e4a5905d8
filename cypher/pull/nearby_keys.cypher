// Candidates for a mistyped key: those that start like it, and those that hold a piece of it.
CALL () {
  UNWIND $prefixes AS prefix
  CALL (prefix) {
    MATCH (a:<<Near>> <<in_graph>>)
    WHERE a.<<near_key>> STARTS WITH prefix
    RETURN a.<<near_key>> AS key LIMIT 300
  }
  RETURN key
  UNION
  MATCH (a:<<Near>> <<in_graph>>)
  WHERE a.<<near_key>> IS NOT NULL
  WITH toStringOrNull(a.<<near_key>>) AS key LIMIT 200000
  WITH key WHERE any(piece IN $pieces WHERE toLower(key) CONTAINS piece)
  RETURN key LIMIT 1000
}
RETURN collect(key) AS keys
