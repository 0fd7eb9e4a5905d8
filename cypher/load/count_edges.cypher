RETURN count(CASE WHEN EXISTS { (a)<<any_link>>(b) } THEN 1 END) AS edges
