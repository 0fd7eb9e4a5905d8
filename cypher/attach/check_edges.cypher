MATCH (:<<Near>>)<<link>>(:<<Far>>)
WITH <<weight>> AS weight, CASE WHEN $rate IS NULL THEN 1 ELSE r[$rate] END AS rate
WITH weight, all(value IN [weight, rate] WHERE
  CASE WHEN value IS :: INTEGER NOT NULL | FLOAT NOT NULL THEN 0 <= value < 1e300 ELSE false END
) AS usable
RETURN count(*) AS edges,
       sum(CASE WHEN usable THEN 0 ELSE 1 END) AS unusable,
       sum(CASE WHEN usable THEN toFloat(weight) ELSE 0.0 END) AS total
