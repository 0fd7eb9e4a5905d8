// The rewrites of $query or, if the log never saw it, of the known query that is spelt most like it.
// It passes over queries with personal details, so that nobody is shown what another typed.
// No row means that nothing is near. 'graphsim compute intent' builds the index that this reads.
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

OPTIONAL MATCH (known:Query {graph: $graph, key: key})
// Spellings are compared by their first 200 characters.
WITH known, left(coalesce(key, ''), 200) AS ours
// Only lower-case words reach Lucene, so nothing that was typed can act as an operator.
WITH known,
     [i IN range(0, size(ours) - 1) | substring(' ' + ours + ' ', i, 3)] AS trigrams,
     reduce(text = '', c IN split(ours, '') |
            text + CASE WHEN c =~ '[\\p{L}\\p{M}\\p{N}]' THEN c ELSE ' ' END) AS plain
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
WITH known, q, trigrams, left(q.key, 200) AS other
WITH known, q, trigrams,
     [i IN range(0, size(other) - 1) | substring(' ' + other + ' ', i, 3)] AS theirs
WITH known, q,
     toFloat(size([t IN trigrams WHERE t IN theirs]) + size([t IN theirs WHERE t IN trigrams]))
     / (size(trigrams) + size(theirs)) AS likeness
WHERE likeness >= 0.5
// E-mail addresses, phone and card numbers and street addresses, from graphsim/text/personal.py.
WITH known, q, likeness,
     '(?s)(?=.*(?:[0-9@]|at[] )]))(?:.*(?:(?:(?:[^ @](?:@|%40)[^ @]{1,80}[.][^ -@]{2}|[^ ](?: ?@ ?| at )(?:gmail|hotmail|yahoo[ .,]|outlook[.]|icloud[.]|aol[ .,])|[^ ] ?[(\\[]at[)\\]] ?[a-z]| at [^ ]{1,40} dot [a-z]{2})|(?:[+] ?[1-9](?:[ ()./\\x{2010}\\x{2013}-]{0,3}[0-9]){7,14}(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9])|(?:^|[^a-z0-9])(?:tel|telephone|phone|call|mobile|cell|fax|whatsapp|t\\x{e9}l|telefon|telefone|tel\\x{e9}fono)(?: me| at| on| number| no){0,3}[ .:#]{0,3}(?:[0-9]{3}[ -][0-9]{4}|[0-9](?:[ ./\\x{2010}\\x{2013}-]?[0-9]){8,10})(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9]))|(?:(?:^|[^a-z0-9])[1-9][0-9]{0,4}[a-z]?,? (?:[^ 0-9,;:()]{1,30},? ){2,7}(?:(?:apt|apartment|suite)[ .#]{1,3}[0-9]{1,3}[a-z]?|(?:a[klrz]|c[aot]|d[ce]|fl|ga|hi|i[adln]|k[sy]|la|m[adeinost]|n[cdehjmvy]|o[hkr]|pa|ri|s[cd]|t[nx]|ut|v[at]|w[aivy]),? [0-9]{5}|[a-z]{1,2}[0-9][0-9a-z]? [0-9][abd-fhjlnp-suw-z][abd-hjlnp-uw-z]|[a-z][0-9][a-z] ?[0-9][a-z][0-9])(?:$|[^a-z0-9])|(?:^|[^a-z0-9])(?:p[.]? ?o[.]? box|postfach|postbus) [0-9]))|(?:^|[^0-9])(?:(?:4[0-9]|5[1-5]|2[2-7]|35|6[0245])[0-9]{2}(?:[ .-]?[0-9]{4}){3}|3[47][0-9]{2}(?:[ .-]?[0-9]){11}|3[068][0-9]{2}[ .-][0-9]{6}[ .-][0-9]{4})(?:$|[^0-9]))|(?=.*(?:(?:(?:^|[^a-z0-9._/-]|[^0-9][./]| -)(?:(?:(?:00)?1[ ./\\x{2010}\\x{2013}-]?)?[2-9][0-9]{2}[ ./\\x{2010}\\x{2013}-]{0,3}[0-9]{3}[ ./\\x{2010}\\x{2013}-]{1,3}[0-9]{4}|(?:1[ ./\\x{2010}\\x{2013}-]?)?[2-9][0-8][0-9][ ./\\x{2010}\\x{2013}-]?[2-9][0-9]{6}|1?[(][0-9]{2,5}[)](?:[ ./\\x{2010}\\x{2013}-]?[0-9]){6,9}|00 ?[1-9][0-9]{0,2}[ -](?:[ ./\\x{2010}\\x{2013}-]?[0-9]){8,11}|0[1-9](?:[ ./\\x{2010}\\x{2013}-][0-9]{2}){4}|0[1-9][0-9]{0,3}[ ./\\x{2010}\\x{2013}-]{1,3}(?:[0-9]{6,8}|[0-9]{3,4}[ .-][0-9]{3,4})|0[1-9][0-9]{1,2}[ /-][0-9]{2,3} [0-9]{2} [0-9]{2}|0[1237][0-9]{9}|[2679][0-9]{2}(?: [0-9]{3} [0-9]{3}|(?: [0-9]{2}){3})|0?[6-9][0-9]{4} [0-9]{5})(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9])|(?:(?:^|[^a-z0-9])[1-9][0-9]{0,4}[a-z]?,? (?:[^ 0-9,;:()]{1,30} |[0-9]{1,3}(?:st|nd|rd|th) ){1,3}(?:street|st|avenue|ave|road|rd|boulevard|blvd|lane|ln|parkway|pkwy|hwy|terrace)(?:$|[^a-z0-9])|(?:^|[,:] ?| (?:to|at|near|from|address|is) )[1-9][0-9]{0,4}[a-z]?,? (?:[^ 0-9,;:()]{1,30} |[0-9]{1,3}(?:st|nd|rd|th) ){1,3}(?:(?:drive|dr|court|ct|way|place|pl|highway|crescent)(?:$|[^a-z0-9])|(?:circle|cir|close|square|sq|loop|trail|plaza|gardens|grove|mews|broadway)[.]?(?:$|,))|(?:^|[^a-z0-9])[1-9][0-9]{0,4}[a-z]?,? (?:bis |ter )?(?:rue|avenue|boulevard|bd|chemin|all\\x{e9}e|impasse|quai|(?:place|route) d[eu]s?) [^ 0-9]{2}|(?:[^0-9]{3}(?:stra\\x{df}e|strasse|str[.]|weg|gasse|allee|platz|straat|laan|gracht|plein|singel|steeg|dreef|gatan|v\\x{e4}gen|gade|vej)|[a-z]{3}str) ?[1-9][0-9]{0,4}[a-z]?,?(?:$|[^a-z0-9])|(?:(?:^| )(?:calle|avenida|avda|rua|travessa|paseo|pra\\x{e7}a|carrer|viale|piazza|ulica)|(?:^|, )(?:via|corso|strada|vicolo|plaza|camino|largo|av|ul|c/))[.]? (?:[^ 0-9,;:()]{1,30},? ){1,5}[1-9][0-9]{0,4}[a-z]?,?(?:$|[^a-z0-9])|[^ 0-9]{3},? [0-9][0-9a-z/-]{0,6}, (?:[0-9]{5}|[0-9]{4}-[0-9]{3}),? [^ 0-9]{2}))|(?:^|[^a-z0-9._/-]|[^0-9][./]| -)0[1-9][0-9]{8}(?:$|[^a-z0-9._/-]|[./](?:$|[^0-9])|x[0-9])))(?!.*(?:[0-9] ?(?:gb|tb|mb|gig|inch|ft|mm|cm|oz|lb|volt|watt|pack|pk|piece|pc|pcs|count|speed|port|wheel|player|month|year|day|hour|minute|mile)s? |(?:hard|flash|usb|thumb|pen|disk|disc|dvd|cd|ssd|sata|state|external|test) drive|(?:^|[^a-z0-9])(?:off|on|jump|sesame|fifa|nba|nfl|one|two|three)[ -](?:road|street|way)|street fighter|road (?:bike|shoe|trip)|dr[.]? (?:who|pepper|seuss|martens|dre(?:$| ))|(?:^|[^a-z0-9])(?:xbox 360|size [0-9])|(?:^|[^a-z0-9])(?:sku|isbn|upc|ean|mpn|part|model|item)(?: no| number)?[ .:#]*[0-9]{3}))).*' AS personal
// keys(s) finds a pin, where s.pinned would raise a warning in a database that has none.
WHERE NOT toLower(normalize(q.key, NFKC)) =~ personal
   OR q = known AND EXISTS {
     (q)-[s:SIMILAR_TO {measure: $measure}]->() WHERE 'pinned' IN keys(s)
   }
WITH q, likeness, personal ORDER BY likeness DESC, q.key LIMIT 1
RETURN q.key AS query, likeness, COLLECT {
  MATCH (q)-[s:SIMILAR_TO {measure: $measure}]->(r:Query)
  WHERE 'pinned' IN keys(s) OR NOT toLower(normalize(r.key, NFKC)) =~ personal
  RETURN r.key ORDER BY s.rank
} AS rewrites
