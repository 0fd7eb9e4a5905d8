MATCH (a)<<link>>(b)
WITH i, r, <<weight>> AS weight
WHERE weight > 0
RETURN collect(i) AS pair, collect(toFloat(weight)) AS weight, collect(<<rate>>) AS rate
