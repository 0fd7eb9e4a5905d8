UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)
WITH toString(key) AS key, toStringOrNull(a[$title]) AS title, toStringOrNull(a.class) AS class
RETURN collect(CASE WHEN title IS NOT NULL THEN [key, title] END) AS titles,
       collect(CASE WHEN class IS NOT NULL THEN [key, class] END) AS classes
