CREATE INDEX <<name>> IF NOT EXISTS FOR (n:<<Near>>) ON (n.<<near_key>>)
