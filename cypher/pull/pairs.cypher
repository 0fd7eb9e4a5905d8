MATCH (a)<<link>>(b)
WITH i, r, <<weight>> AS weight
WHERE weight > 0
RETURN collect(i) AS pair, collect(toFloat(weight)) AS weight,
       collect(CASE WHEN $rate IS NOT NULL THEN coalesce(toFloat(r[$rate]), 0.0) END) AS rate
