SHOW TRANSACTIONS YIELD status
WHERE status = 'Closing'
RETURN count(*) > 0 AS found
