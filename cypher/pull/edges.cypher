// Without a $rate, no rates are collected.
UNWIND range(0, size($keys) - 1) AS i
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $keys[i])
CALL (a) {
  MATCH (a)<<link>>(b:<<Far>>)
  WITH r, b.<<far_key>> AS far, <<weight>> AS weight
  WHERE weight > 0 AND far IS NOT NULL
  RETURN r, far, weight
}
RETURN collect(i) AS near, collect(far) AS far, collect(toFloat(weight)) AS weight,
       collect(CASE WHEN $rate IS NOT NULL THEN coalesce(toFloat(r[$rate]), 0.0) END) AS rate
