MATCH (a:<<Near>> {graph: $graph})-[r:CLICKED]->()
WHERE a.key IS NOT NULL AND r.clicks > 0
RETURN count(r) - count(r.impressions) AS impressions, count(r) - count(r.rate_views) AS rate_views
