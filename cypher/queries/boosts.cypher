// The results to boost for one query, best first. 'graphsim compute boosts' stores them.
WITH $query AS typed
// Make the query's key as a load does: single spaces, lower case and NFC.
WITH typed,
     '\t\n\u000b\f\r\u001c\u001d\u001e\u001f \u0085\u00a0\u1680\u2000\u2001\u2002\u2003' +
     '\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000' AS spaces
WITH typed, reduce(text = toString(typed), c IN split(spaces, '') | replace(text, c, ' ')) AS text
WITH typed, [word IN split(text, ' ') WHERE word <> ''] AS words
// Text that is longer than any key is cut, to bound the work.
WITH typed, left(reduce(text = '', word IN words[..4000] | text + word + ' '), 16000) AS text
// toLower() can miss a Greek final sigma, as before a hyphen, so each capital sigma is set here.
WITH typed, split(text, '\u03a3') AS parts,
     '[\\p{IsLowercase}\\p{IsUppercase}\\p{Lt}&&[^\\p{Lm}\\p{Mn}]]' AS letter,
     '[\\p{Mn}\\p{Me}\\p{Cf}\\p{Lm}\\p{Sk}\'.:\u00b7\u0387\u055f\u05f4\u2018\u2019' +
     '\u2024\u2027\ufe13\ufe52\ufe55\uff07\uff0e\uff1a]' AS mark
WITH typed, reduce(text = head(parts), part IN tail(parts) | text + CASE
       WHEN right(text, 40) =~ ('.*' + letter + mark + '*')
        AND part =~ (mark + '*+(?!' + letter + ').+')
       THEN '\u03c2' ELSE '\u03c3' END + part) AS text
WITH typed, normalize(toLower(rtrim(text, ' '))) AS key

MATCH (:Query {graph: $graph, key: key})-[s:SIMILAR_TO {measure: $measure}]->(r:Result)
// r.title would raise a warning in a database that has no titles.
RETURN r.key AS result, properties(r).title AS title, s.score AS score
ORDER BY s.rank
