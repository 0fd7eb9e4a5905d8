// What a user rated 0.
MATCH (:<<Near>> {<<near_key>>: $key<<and_graph>>})<<link>>(b:<<Far>>)
WHERE <<weight>> = 0
RETURN collect(DISTINCT toString(b.<<far_key>>)) AS keys
