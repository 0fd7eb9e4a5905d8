MERGE (format:GraphsimFormat {id: 'graphsim'}) ON CREATE SET format.version = $version
