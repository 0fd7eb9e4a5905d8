CREATE FULLTEXT INDEX <<index>> IF NOT EXISTS FOR (n:<<Near>>) ON EACH [<<properties>>]
OPTIONS {indexConfig: {`fulltext.analyzer`: 'standard-no-stop-words'}}
