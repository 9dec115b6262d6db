# docker compose up --scale worker=4
x-thetabound: &thetabound
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  # The API refuses a job that would not fit in its own limit, so it has the same one as the workers.
  mem_limit: ${THETABOUND_CONTAINER_MEMORY:-8g}
  volumes:
    - password:/data:ro
  depends_on:
    database:
      condition: service_healthy

# Each setting comes from .env, or from the shell. An empty one takes its default.
x-settings: &settings
  THETABOUND_DATABASE_URL: ${THETABOUND_DATABASE_URL:-postgresql://thetabound@database/thetabound}
  PGPASSFILE: /data/pgpass
  THETABOUND_DATA_DIR: ${THETABOUND_DATA_DIR:-/data}
  THETABOUND_THREADS: ${THETABOUND_THREADS:-}
  THETABOUND_CHECKPOINT_SECONDS: ${THETABOUND_CHECKPOINT_SECONDS:-}
  THETABOUND_RETENTION_DAYS: ${THETABOUND_RETENTION_DAYS:-}
  THETABOUND_MAX_MEMORY: ${THETABOUND_MAX_MEMORY:-}
  THETABOUND_MAX_INPUT_BYTES: ${THETABOUND_MAX_INPUT_BYTES:-}
  THETABOUND_MAX_VERTICES: ${THETABOUND_MAX_VERTICES:-}
  THETABOUND_MAX_EDGES: ${THETABOUND_MAX_EDGES:-}
  THETABOUND_MAX_NESTING: ${THETABOUND_MAX_NESTING:-}

services:
  # Makes up the database's password on the first start, and keeps it in a volume.
  password:
    build: .
    volumes:
      - password:/data
    healthcheck:
      disable: true
    entrypoint: ["sh", "-ec"]
    command:
      - |
        test -s password || python3 -c 'import secrets; print(secrets.token_hex(24))' > password
        umask 077
        echo "*:*:*:thetabound:$$(cat password)" > pgpass

  database:
    image: docker.io/library/postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: thetabound
      POSTGRES_PASSWORD_FILE: /secret/password
    volumes:
      - database:/var/lib/postgresql/data
      - password:/secret:ro
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "thetabound"]
      interval: 3s
      retries: 40
    depends_on:
      password:
        condition: service_completed_successfully

  api:
    <<: *thetabound
    command: ["serve"]
    environment:
      <<: *settings
      THETABOUND_HOST: ${THETABOUND_HOST:-0.0.0.0}
      THETABOUND_PORT: ${THETABOUND_PORT:-8000}
      THETABOUND_WORKERS: ${THETABOUND_WORKERS:-0}
      THETABOUND_ROOT_PATH: ${THETABOUND_ROOT_PATH:-}
      THETABOUND_API_KEYS: ${THETABOUND_API_KEYS:-}
      THETABOUND_KEY_NAMES: ${THETABOUND_KEY_NAMES:-}
      THETABOUND_ADMIN_KEY: ${THETABOUND_ADMIN_KEY:-}
      THETABOUND_ALLOWED_HOSTS: ${THETABOUND_ALLOWED_HOSTS:-}
      THETABOUND_MAX_BODY_BYTES: ${THETABOUND_MAX_BODY_BYTES:-}
      THETABOUND_MAX_QUEUE: ${THETABOUND_MAX_QUEUE:-}
      THETABOUND_MAX_TIME_LIMIT: ${THETABOUND_MAX_TIME_LIMIT:-}
    ports:
      - ${THETABOUND_PUBLISH:-127.0.0.1:8000}:${THETABOUND_PORT:-8000}

  worker:
    <<: *thetabound
    command: ["worker"]
    environment: *settings
    healthcheck:
      disable: true

volumes:
  database:
  password:
