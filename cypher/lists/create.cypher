CREATE (a)-[s:<<List>>]->(b)
SET s.score = $score[i], s.rank = $rank[i]
