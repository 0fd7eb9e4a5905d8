CREATE INDEX <<index>> IF NOT EXISTS FOR (n:<<Near>>) ON (<<properties>>)
