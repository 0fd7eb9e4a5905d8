RETURN count(CASE WHEN EXISTS { (a)<<link>>(b) } THEN 1 END) AS edges
