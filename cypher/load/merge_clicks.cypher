// graphsim_blanks counts the loads that gave an edge nothing to subtract, so that unloading the
// others keeps it. An edge that only one such load gave needs no count. All kinds do the same.
MERGE (a)-[r:CLICKED]->(b)
ON MATCH SET r.graphsim_blanks = nullIf(
  coalesce(r.graphsim_blanks, toInteger(r.clicks + coalesce(r.impressions, 0) = 0), 0)
  + toInteger($clicks[i] + coalesce($impressions[i], 0) = 0), 0)
WITH r, i,
     coalesce(r.rate_clicks, 0.0) + $rate_clicks[i] AS rate_clicks,
     coalesce(r.rate_views, 0.0) + $rate_views[i] AS rate_views
SET r.clicks = coalesce(r.clicks, 0) + $clicks[i],
    r.impressions = coalesce(coalesce(r.impressions, 0) + $impressions[i], r.impressions)
WITH r, rate_clicks, rate_views
WHERE rate_views IS NOT NULL
SET r.rate_clicks = rate_clicks,
    r.rate_views = rate_views,
    r.rate = CASE
      WHEN rate_clicks = 0 THEN 0.0
      WHEN rate_clicks >= rate_views THEN 1.0
      ELSE rate_clicks / rate_views
    END
