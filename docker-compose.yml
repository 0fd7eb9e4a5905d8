services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to at least 8 characters without a slash}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: ${GRAPHSIM_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${GRAPHSIM_PAGECACHE:-2g}
      NEO4J_db_tx__log_rotation_retention__policy: 256m size
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - neo4j-data:/data
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--spider", "http://localhost:7474"]
      interval: 5s
      timeout: 5s
      retries: 12
      start_period: 60s
    stop_grace_period: 2m

  worker:
    build: .
    command: ["worker", "--watch", "/logs", "--metrics-port", "9464"]
    restart: unless-stopped
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to at least 8 characters without a slash}
    volumes:
      - ${GRAPHSIM_LOGS:-./logs}:/logs:ro
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/health')"]
      interval: 30s
      timeout: 10s
    depends_on:
      neo4j:
        condition: service_healthy
    stop_grace_period: 1m

  serve:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--port", "8470"]
    restart: unless-stopped
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to at least 8 characters without a slash}
      GRAPHSIM_TOKEN: ${GRAPHSIM_TOKEN:-}
    ports:
      - "127.0.0.1:8470:8470"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8470/health')"]
      interval: 30s
      timeout: 10s
      start_period: 5m
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  neo4j-data:
