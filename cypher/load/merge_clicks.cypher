MERGE (a)-[r:CLICKED]->(b)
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
