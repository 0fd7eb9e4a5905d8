// -1 stands for a missing property, since collect leaves out null.
MATCH (a)<<link>>(b)
RETURN collect(i) AS pair,
       collect(toFloat(coalesce(<<weight>>, -1))) AS weight,
       collect(toFloat(coalesce(r.impressions, -1))) AS impressions,
       collect(toFloat(coalesce(r.rate_clicks, -1))) AS rate_clicks,
       collect(toFloat(coalesce(r.rate_views, -1))) AS rate_views,
       collect(toFloat(coalesce(r.graphsim_blanks, -1))) AS weightless_loads,
       collect(coalesce(toFloatOrNull(r[$time]), -1.0)) AS time
