# Copy .env.example to .env and fill it in. docs/production.md has the rest.
# tests/production/stack.py runs these commands, settings and health checks as plain processes.
name: tocsin

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local
    options: { max-size: 50m, max-file: "10" }

x-healthcheck: &healthcheck
  interval: 30s
  timeout: 15s
  retries: 3
  start_period: 2m
  start_interval: 5s

x-image: &image
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  stop_grace_period: 30s

x-tocsin: &tocsin
  <<: *image
  env_file: [.env]
  environment:
    TOCSIN_DATA: /data
    TOCSIN_URL: ${TOCSIN_URL:?Set it in .env}
    TOCSIN_DATABASE_URL: postgres://tocsin:${TOCSIN_POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/tocsin
    TOCSIN_REDIS_URL: redis://:${TOCSIN_REDIS_PASSWORD:?Set it in .env}@redis:6379/0
    # The site's port is not published, so only these containers reach it, from whichever range Docker chose.
    TOCSIN_TRUSTED_PROXIES: 127.0.0.1,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16
  volumes: ["data:/data", "backups:/backups"]
  networks: [default, storage]
  depends_on:
    migrate: { condition: service_completed_successfully }

services:
  migrate:
    <<: *tocsin
    command: [tocsin, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  site:
    <<: *tocsin
    command: [tocsin, run, site, --host, 0.0.0.0, --port, "8000"]
    expose: ["8000"]
    healthcheck:
      <<: *healthcheck
      test: [CMD, tocsin, health, site, --port, "8000"]

  worker:
    <<: *tocsin
    command: [tocsin, run, worker]
    deploy:
      replicas: ${TOCSIN_WORKERS:-2}
    healthcheck:
      <<: *healthcheck
      test: [CMD, tocsin, health, worker]

  scheduler:
    <<: *tocsin
    command: [tocsin, run, scheduler]
    healthcheck:
      <<: *healthcheck
      test: [CMD, tocsin, health, scheduler]

  postgres:
    <<: *service
    image: postgres:17-bookworm
    command:
      - postgres
      - --listen_addresses=0.0.0.0
      - --port=5432
      - --unix_socket_directories=/var/run/postgresql
      - --max_connections=200
      - --shared_buffers=512MB
      - --random_page_cost=1.1
      - --jit=off
    environment:
      PGDATA: /var/lib/postgresql/data
      POSTGRES_USER: tocsin
      POSTGRES_DB: tocsin
      POSTGRES_PASSWORD: ${TOCSIN_POSTGRES_PASSWORD:?Set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums --encoding=UTF8 --locale=C.UTF-8 --auth-host=scram-sha-256
    expose: ["5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    tmpfs: [/var/run/postgresql]
    networks: [storage]
    shm_size: 256m
    stop_grace_period: 1m
    healthcheck:
      <<: *healthcheck
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, tocsin]

  # It holds nothing that the database cannot make again, so it writes no file that could stop it starting.
  redis:
    <<: *service
    image: redis:7
    command:
      - redis-server
      - --bind
      - 0.0.0.0
      - --port
      - "6379"
      - --requirepass
      - ${TOCSIN_REDIS_PASSWORD:?Set it in .env}
      - --save
      - ""
    environment:
      REDISCLI_AUTH: ${TOCSIN_REDIS_PASSWORD:?Set it in .env}
    expose: ["6379"]
    tmpfs: [/data]
    networks: [storage]
    healthcheck:
      <<: *healthcheck
      test: [CMD, redis-cli, -e, -h, 127.0.0.1, -p, "6379", ping]

  proxy:
    <<: *service
    image: caddy:2
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      TOCSIN_URL: ${TOCSIN_URL:?Set it in .env}
      TOCSIN_TLS: ${TOCSIN_TLS:-internal}
      XDG_DATA_HOME: /data
      XDG_CONFIG_HOME: /config
    ports: ["80:80", "443:443"]
    expose: ["8080"]
    volumes: ["proxy:/data", "./.tls:/tls:ro"]
    tmpfs: [/config]
    configs:
      - { source: caddyfile, target: /etc/caddy/Caddyfile }
    depends_on:
      site: { condition: service_healthy }
    healthcheck:
      <<: *healthcheck
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:8080/"]

  # For training and trials. A site uses it only with TOCSIN_DEMO=true.
  agent:
    <<: *image
    profiles: [simulated]
    command: [tocsin-agent, simulate, /data, --serve, --host, 0.0.0.0, --port, "8765"]
    environment:
      TOCSIN_AGENT_TOKEN: ${TOCSIN_AGENT_TOKEN:-}
    expose: ["8765"]
    volumes: ["agent:/data"]
    healthcheck:
      <<: *healthcheck
      test:
        - CMD
        - python
        - -c
        - >-
          import httpx, os;
          httpx.get("http://127.0.0.1:8765/v1/bench", trust_env=False, timeout=10,
          headers={"Authorization": "Bearer " + os.environ["TOCSIN_AGENT_TOKEN"]}).raise_for_status()

configs:
  caddyfile:
    content: |
      {
        admin off
        skip_install_trust
        default_bind 0.0.0.0
        http_port 80
        https_port 443
        grace_period 5s
        servers {
          protocols h1 h2
        }
        # Links to reset a password or join a company are secrets, and errors would log them.
        log {
          format filter {
            wrap json
            fields {
              request>uri delete
              request>headers delete
            }
          }
        }
      }

      {$$TOCSIN_URL} {
        tls {$$TOCSIN_TLS}
        encode /static/* zstd gzip
        respond /metrics* 404
        reverse_proxy site:8000 {
          # While the site restarts, requests wait for it.
          lb_try_duration 15s
        }
      }

      # For the health check.
      http://127.0.0.1:8080 {
        bind 127.0.0.1
        respond ok
      }

networks:
  storage:
    internal: true

volumes:
  data:
  backups:
  postgres:
  proxy:
  agent:
