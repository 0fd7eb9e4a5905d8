MATCH (a)<<link>>(b)
FOREACH (_ IN CASE WHEN $is_gone[i] THEN [] ELSE [1] END | SET r += $properties[i])
FOREACH (_ IN CASE WHEN $is_gone[i] THEN [1] ELSE [] END | DELETE r)
