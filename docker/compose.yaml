# Neo4j Community, and reldc to run against it. See docs/connecting.md.
name: reldc

services:
  neo4j:
    image: neo4j:5.26.30-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 or more characters, with no slash}
      NEO4J_server_memory_heap_max__size: ${RELDC_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${RELDC_PAGE_CACHE:-1g}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - data:/data
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--output-document=/dev/null", "http://127.0.0.1:7474"]
      interval: 3s
      retries: 60

  reldc:
    # Started by `run` only, not by `up`.
    profiles: [command]
    build:
      context: ..
      dockerfile: docker/Dockerfile
    user: ${RELDC_USER:-1000:1000}
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
      RELDC_REVIEW_HOST: 0.0.0.0
      RELDC_REVIEW_PORT: ${RELDC_REVIEW_PORT:-7475}
    # The review page, for `run --service-ports`.
    ports:
      - "127.0.0.1:${RELDC_REVIEW_PORT:-7475}:${RELDC_REVIEW_PORT:-7475}"
    volumes:
      - ${RELDC_PROJECT:-..}:/project
      - cache:/cache
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  data:
  cache:
