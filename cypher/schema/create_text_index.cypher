CREATE FULLTEXT INDEX <<name>> IF NOT EXISTS FOR (n:<<Near>>) ON EACH [n.<<near_key>>]
OPTIONS {indexConfig: {`fulltext.analyzer`: 'standard-no-stop-words'}}
