// The best $limit items for the stored user $user, never one that they chose or rated.
// $options is a map that may hold exclude, only, only_class, fallback, recent and min_rating.
// Make the ids' keys as a load does: text in NFC, with no white space around it.
WITH '\t\n\u000b\f\r\u001c\u001d\u001e\u001f \u0085\u00a0\u1680\u2000\u2001\u2002\u2003' +
     '\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000' AS spaces
WITH spaces,
     [id IN coalesce($options.exclude, []) | btrim(normalize(toString(id)), spaces)] AS exclude,
     [id IN $options.only | btrim(normalize(toString(id)), spaces)] AS only
WITH exclude, only, btrim(normalize(toString($user)), spaces) AS user
CALL (user) {
  MATCH (:User {graph: $graph, key: user})-[c:CHOSE]->(i)
  WITH i, c.weight > 0 AND c.weight >= coalesce($options.min_rating, 0) AS is_liked, c.time AS time
  ORDER BY time IS NULL, time DESC
  RETURN collect(i.key) AS seen, collect(CASE WHEN is_liked THEN {item: i, time: time} END) AS liked
}

// From here on, both recommend_for statements are the same.
CALL (liked) {
  WITH [entry IN liked | entry.item.key] AS sources
  MATCH (d:GraphsimDecision {graph: $graph, verdict: 'block'})
  // The test of d.id lets Neo4j use the index on (graph, id).
  WHERE d.id IS NOT NULL AND (d.query IS NULL OR d.query IN sources)
  RETURN collect(d.rewrite) AS blocked
}
WITH liked, only, seen + blocked + exclude AS left_out

// Sum the lists. With recent, an item counts 1 / (1 + the number of later items).
CALL (liked, only, left_out) {
  UNWIND range(0, size(liked) - 1) AS at
  WITH liked[at].time AS time, min(at) AS later, collect(liked[at].item) AS items
  UNWIND items AS chosen
  MATCH (chosen)-[s:SIMILAR_TO {measure: $measure}]->(i)
  WITH i, sum(s.score / CASE WHEN $options.recent THEN 1 + later ELSE 1 END) AS score,
       count(s.pinned) > 0 AS is_pinned
  WHERE NOT i.key IN left_out AND (only IS NULL OR i.key IN only) AND ($options.only_class IS NULL
    OR any(class IN split(i.class, '|') + i.class WHERE class IN $options.only_class))
  WITH i, score ORDER BY is_pinned DESC, round(score, 10) DESC, i.key LIMIT $limit
  RETURN collect(i.key) AS listed, collect({item: i, score: score}) AS best
}

// With fallback, the items with the most users fill up a short list.
CALL (only, left_out, listed) {
  WITH left_out + listed AS taken
  WHERE $options.fallback AND size(listed) < $limit
  MATCH (i:Item {graph: $graph})
  WHERE i.key IS NOT NULL
    AND NOT i.key IN taken AND (only IS NULL OR i.key IN only) AND ($options.only_class IS NULL
    OR any(class IN split(i.class, '|') + i.class WHERE class IN $options.only_class))
  WITH i, COUNT { (i)<-[:CHOSE]-() } AS users
  WHERE users > 0
  WITH i ORDER BY users DESC, i.key LIMIT $limit
  RETURN collect({item: i, score: 0.0}) AS popular
}
UNWIND (best + popular)[..$limit] AS entry
RETURN entry.item.key AS item, entry.item.title AS title, entry.score AS score,
       entry.score = 0 AS popular
