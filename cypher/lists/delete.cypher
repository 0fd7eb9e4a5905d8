UNWIND $keys AS key
MATCH (:<<Near>> {<<near_key>>: key<<and_graph>>})-[s:<<List>> <<list_tag>>]->(:<<Far>>)
WITH s LIMIT $limit
DELETE s
RETURN count(*) AS changed
