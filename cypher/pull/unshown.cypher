MATCH (a:<<Near>> {graph: $graph})-[r:CLICKED]->()
WHERE a.key IS NOT NULL AND r.clicks > 0
RETURN count(r) AS clicked,
       count(CASE WHEN coalesce(r.impressions, 0) + coalesce(r.rate_views, 0) = 0 THEN 1 END) AS unshown
