// All that some users chose or rated, even with 0.
UNWIND range(0, size($keys) - 1) AS i
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = $keys[i])
CALL (a) {
  MATCH (a)<<link>>(b:<<Far>>)
  WITH r, toStringOrNull(b.<<far_key>>) AS far, <<weight>> AS weight
  WHERE weight >= 0 AND far IS NOT NULL
  RETURN r, far, weight
}
RETURN collect(i) AS near, collect(far) AS far, collect(toFloat(weight)) AS weight,
       collect(CASE WHEN $time IS NOT NULL THEN coalesce(toFloat(r[$time]), $never) END) AS time
