UNWIND $keys AS key
MATCH (:<<Near>> {<<near_key>>: key<<and_graph>>})<<link>>(b:<<Far>>)
RETURN toString(key) AS source, toString(b.<<far_key>>) AS target, toFloat(<<weight>>) AS weight,
       toFloat(r.impressions) AS impressions, r.rate_clicks AS rate_clicks,
       r.rate_views AS rate_views, <<rate>> AS rate
