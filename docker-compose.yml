# A master and workers on one machine; docs/cluster.md shows how to attach other machines.
#
#   docker compose up --build --detach --scale worker=4
#   docker compose run --rm -T client submit examples/uniform-100.vrp --time-limit 5 > plan.sol
#
# Settings belong in .env, where every later command finds them too; see .env.example.

x-tourmarket: &tourmarket
  image: tourmarket:local
  pull_policy: never
  init: true

x-connected: &connected
  TOURMARKET_CONNECT: tcp://master:5555
  TOURMARKET_KEYS: /keys

services:
  # Makes the keys on the first start. Every other service sees only its own.
  keys:
    <<: *tourmarket
    build: .  # the one image of all services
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
      # Passed on if .env sets them.
      TOURMARKET_HTTP:
      TOURMARKET_HTTP_TOKEN:
      TOURMARKET_OSRM:
      TOURMARKET_MAP:
    volumes:
      - state:/state
      - cache:/cache
      - master-keys:/keys/master:ro
      - client-keys:/keys/client:ro  # for the health check
    ports:
      - "${TOURMARKET_PUBLISH:-127.0.0.1}:5555:5555"
      - "${TOURMARKET_PUBLISH:-127.0.0.1}:8000:8000"
    healthcheck:
      test: [CMD, tourmarket, jobs, --json, --limit, "0", --connect, "tcp://127.0.0.1:5555"]
      interval: 10s
      timeout: 8s
      start_period: 30m  # a large map's roads are built first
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

  # It builds nothing and depends on nothing, so `run` prints only its output and never recreates the master.
  client:
    <<: *tourmarket
    command: [jobs]
    environment: *connected
    volumes:
      - client-keys:/keys/client:ro
      - cache:/cache
      - .:/data:ro
    profiles: [client]

volumes:
  state:
  cache:
  master-keys:
  worker-keys:
  client-keys:
