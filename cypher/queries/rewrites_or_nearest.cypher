// The rewrites of $query or, if the log never saw it, of the known query that is spelt most like it.
// No row means that nothing is near. 'graphsim compute intent' builds the index that this reads.
OPTIONAL MATCH (known:Query {graph: $graph, key: $query})
WITH known,
     [i IN range(0, size($query) - 1) | substring(' ' + $query + ' ', i, 3)] AS trigrams,
     reduce(text = '', c IN split(left($query, 200), '') |
            text + CASE WHEN c =~ '[\\p{L}\\p{M}\\p{N}]' THEN toLower(c) ELSE ' ' END) AS plain
CALL (known, plain) {
  WITH known WHERE known IS NOT NULL
  RETURN known AS q
  UNION
  WITH known, plain WHERE known IS NULL AND trim(plain) <> ''
  WITH reduce(search = '', word IN [word IN split(plain, ' ') WHERE word <> ''][..12] |
              search + word + ' ' + word + '~ ') AS search
  CALL db.index.fulltext.queryNodes('graphsim_text_e1022723b86f', search) YIELD node
  WITH node WHERE node.graph = $graph
  RETURN node AS q LIMIT 200
}
WITH q, trigrams, [i IN range(0, size(q.key) - 1) | substring(' ' + q.key + ' ', i, 3)] AS theirs
WITH q, toFloat(size([t IN trigrams WHERE t IN theirs]) + size([t IN theirs WHERE t IN trigrams]))
        / (size(trigrams) + size(theirs)) AS likeness
WHERE likeness >= 0.5
WITH q, likeness ORDER BY likeness DESC, q.key LIMIT 1
RETURN q.key AS query, likeness, COLLECT {
  MATCH (q)-[s:SIMILAR_TO {measure: $measure}]->(r)
  RETURN r.key ORDER BY s.rank
} AS rewrites
