# A master and workers on one machine; docs/cluster.md shows how to attach other machines.
#
#   docker compose up --detach --scale worker=4
#   docker compose run --rm client submit examples/uniform-100.vrp --time-limit 5

x-tourmarket: &tourmarket
  build: .
  init: true

x-connected: &connected
  TOURMARKET_CONNECT: tcp://master:5555
  TOURMARKET_KEYS: /keys

services:
  # Makes the keys on the first start. Every other service sees only its own.
  keys:
    <<: *tourmarket
    command: [keys, /keys]
    volumes:
      - master-keys:/keys/master
      - worker-keys:/keys/worker
      - client-keys:/keys/client

  master:
    <<: *tourmarket
    command: [master, --bind, "tcp://0.0.0.0:5555", --state, /state]
    environment:
      TOURMARKET_KEYS: /keys
      # Passed on if set. TOURMARKET_HTTP=0.0.0.0:8000 with a token turns on the HTTP API and the live page.
      TOURMARKET_HTTP:
      TOURMARKET_HTTP_TOKEN:
      TOURMARKET_OSRM:
    volumes:
      - state:/state
      - master-keys:/keys/master:ro
      - client-keys:/keys/client:ro  # for the health check
    ports:
      - "${TOURMARKET_PUBLISH:-127.0.0.1}:5555:5555"
      - "${TOURMARKET_PUBLISH:-127.0.0.1}:8000:8000"
    healthcheck:
      test: [CMD, tourmarket, jobs, --json, --limit, "0", --connect, "tcp://127.0.0.1:5555"]
      interval: 10s
      timeout: 8s
      start_period: 20s
    depends_on:
      keys:
        condition: service_completed_successfully
    restart: unless-stopped

  worker:
    <<: *tourmarket
    command: [worker, --processes, "1"]
    environment: *connected
    volumes:
      - worker-keys:/keys/worker:ro
    deploy:
      replicas: 2
    depends_on:
      master:
        condition: service_healthy
    restart: unless-stopped

  client:
    <<: *tourmarket
    command: [jobs]
    environment: *connected
    volumes:
      - client-keys:/keys/client:ro
      - .:/data:ro
    profiles: [client]
    depends_on:
      master:
        condition: service_healthy

volumes:
  state:
  master-keys:
  worker-keys:
  client-keys:
