UNWIND $keys AS key
MATCH (a:<<Near>> {<<near_key>>: key<<and_graph>>})
CALL (a) {
  MATCH (a)<<link>>()
  WHERE <<weight>> > 0
  RETURN sum(<<weight>>) AS traffic
}
RETURN collect(toString(key)) AS key, collect(coalesce(toStringOrNull(a.<<title>>), '')) AS title,
       collect(toFloat(traffic)) AS traffic
