MATCH (n:<<Near>>)
WITH n.<<near_key>> AS key, count(*) AS nodes
RETURN sum(nodes) AS nodes,
       sum(CASE WHEN key IS NULL THEN nodes ELSE 0 END) AS missing,
       sum(CASE WHEN key IS :: STRING NOT NULL THEN nodes ELSE 0 END) AS texts,
       sum(CASE WHEN key IS :: INTEGER NOT NULL THEN nodes ELSE 0 END) AS integers,
       min(CASE WHEN key IS NOT :: STRING THEN key END) AS not_text,
       min(CASE WHEN key IS NOT :: INTEGER THEN key END) AS not_integer,
       collect(CASE WHEN nodes > 1 THEN key END) AS duplicates
