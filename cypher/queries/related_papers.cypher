// The papers most like one paper.
WITH $paper AS typed
// Make the id's key as a load does: text in NFC, with no white space around it.
WITH typed,
     '\t\n\u000b\f\r\u001c\u001d\u001e\u001f \u0085\u00a0\u1680\u2000\u2001\u2002\u2003' +
     '\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000' AS spaces
WITH typed, btrim(normalize(toString(typed)), spaces) AS key

MATCH (:Paper {graph: $graph, key: key})-[s:SIMILAR_TO {measure: $measure}]->(p)
RETURN p.key AS paper, p.title AS title, s.score AS score
ORDER BY s.rank
