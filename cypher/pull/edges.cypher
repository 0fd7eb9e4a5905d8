UNWIND range(0, size($keys) - 1) AS i
MATCH (a:<<Near>> {<<near_key>>: $keys[i]<<and_graph>>})
CALL (a) {
  MATCH (a)<<link>>(b:<<Far>>)
  WITH r, b.<<far_key>> AS far, <<weight>> AS weight
  WHERE weight > 0 AND far IS NOT NULL
  RETURN far, weight, <<rate>> AS rate<<heaviest>>
}
RETURN collect(i) AS near, collect(far) AS far, collect(toFloat(weight)) AS weight,
       collect(rate) AS rate
