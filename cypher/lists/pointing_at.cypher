UNWIND $keys AS key
MATCH (:<<Near>> {<<near_key>>: key<<and_graph>>})<-[:<<List>> <<list_tag>>]-(a:<<Near>>)
RETURN collect(DISTINCT toString(a.<<near_key>>)) AS keys
