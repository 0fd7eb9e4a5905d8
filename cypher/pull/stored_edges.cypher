UNWIND $keys AS key
MATCH (a:<<Near>> <<in_graph>> WHERE a.<<near_key>> = key)<<link>>(b:<<Far>>)
RETURN toString(key) AS source, toString(b.<<far_key>>) AS target, toFloat(<<weight>>) AS weight,
       toFloat(r.impressions) AS impressions, r.rate_clicks AS rate_clicks,
       r.rate_views AS rate_views, coalesce(toFloat(r[$rate]), 0.0) AS rate,
       toFloatOrNull(r[$time]) AS time
