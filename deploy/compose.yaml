# Two replicas on PostgreSQL, behind HAProxy, watched by Prometheus. See docs/deploy.md.
#   deploy/make-secrets && docker compose -f deploy/compose.yaml up --build
services:
  replicas:
    image: whenabouts
    build: ..
    deploy:
      replicas: 2
      resources:
        limits:
          memory: 2g
    # libpq ignores a password file that others may read, as they may a secret here.
    entrypoint:
      - sh
      - -c
      - PGPASSWORD=$$(cat /run/secrets/postgres-password) exec whenaboutsd
    environment:
      WHENABOUTSD_STORE: postgresql://whenabouts@postgres/whenabouts
      WHENABOUTSD_TOKENS: /run/secrets/tokens
    secrets: [postgres-password, tokens]
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: whenabouts
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres-password
    secrets: [postgres-password]
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # By TCP, since the server that sets up a new database answers on the socket too early.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=whenabouts]
      interval: 2s
      retries: 30
    restart: unless-stopped

  proxy:
    image: haproxy:2.8
    environment:
      WHENABOUTS_REPLICAS: replicas
    volumes:
      - ./haproxy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    # Loopback only: without TLS the tokens travel in the clear.
    ports:
      - 127.0.0.1:7410:7410
      - 127.0.0.1:7411:7411
    depends_on: [replicas]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.4
    secrets: [metrics-token]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports:
      - 127.0.0.1:9090:9090
    restart: unless-stopped

secrets:
  postgres-password:
    file: secrets/postgres-password
  tokens:
    file: secrets/tokens
  metrics-token:
    file: secrets/metrics-token

volumes:
  postgres:
  prometheus:
