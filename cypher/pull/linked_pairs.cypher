RETURN collect(CASE WHEN EXISTS { (a)<<link>>(b) } THEN i END) AS pair
