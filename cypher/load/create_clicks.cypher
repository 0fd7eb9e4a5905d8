// An empty list gives null, and so no property.
CREATE (a)-[:CLICKED {
  clicks: $clicks[i], impressions: $impressions[i],
  rate_clicks: $rate_clicks[i], rate_views: $rate_views[i], rate: $rate[i]
}]->(b)
