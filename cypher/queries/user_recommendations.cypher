// The best $limit items for a stored user, never one that they chose or rated, even with 0.
WITH $user AS typed
// Make the id's key as a load does: text in NFC, with no white space around it.
WITH typed,
     '\t\n\u000b\f\r\u001c\u001d\u001e\u001f \u0085\u00a0\u1680\u2000\u2001\u2002\u2003' +
     '\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000' AS spaces
WITH typed, btrim(normalize(toString(typed)), spaces) AS key

MATCH (:User {graph: $graph, key: key})-[c:CHOSE]->(item)
WITH collect(item) AS seen, collect(CASE WHEN c.weight > 0 THEN item END) AS basket
UNWIND basket AS chosen
MATCH (chosen)-[s:SIMILAR_TO {measure: $measure}]->(i)
WITH seen, i, sum(s.score) AS score
WHERE NOT i IN seen
RETURN i.key AS item, i.title AS title, score
ORDER BY round(score, 10) DESC, item
LIMIT $limit
