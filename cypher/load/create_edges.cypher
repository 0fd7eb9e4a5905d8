// Here the link also holds the edge's properties, as in -[:CHOSE {weight: $weight[i]}]->.
CREATE (a)<<link>>(b)
