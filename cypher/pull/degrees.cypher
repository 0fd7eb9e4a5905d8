UNWIND $keys AS key
CALL (key) {
  MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
  RETURN sum(COUNT { (a)<<link>>() }) AS degree
}
RETURN collect(degree) AS degrees
