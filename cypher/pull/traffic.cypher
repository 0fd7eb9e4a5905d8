UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
CALL (a) {
  MATCH (a)<<link>>()
  WHERE <<weight>> > 0
  RETURN sum(<<weight>>) AS traffic
}
RETURN collect(toString(key)) AS key, collect(coalesce(toStringOrNull(a[$title]), '')) AS title,
       collect(toFloat(traffic)) AS traffic
