RETURN key, parts
ORDER BY is_pinned DESC, round(score, 10) DESC, key
LIMIT $limit
