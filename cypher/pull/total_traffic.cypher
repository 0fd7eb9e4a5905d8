MATCH (a:<<Near>> <<in_graph>>)<<link>>(b:<<Far>>)
WHERE a.<<near_key>> IS NOT NULL AND a <> b AND <<weight>> > 0
RETURN toFloat(sum(<<weight>>)) AS traffic
