# Put ZSL_SECRET_KEY, POSTGRES_PASSWORD and ZSL_ALLOWED_HOSTS in a file named .env (docs/operations/running.md).
name: zsl

x-app: &app
  image: zsl
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://zsl:${POSTGRES_PASSWORD:?set it in .env, in letters and digits}@postgres/zsl
    REDIS_URL: redis://redis:6379/0
    ZSL_SECRET_KEY: ${ZSL_SECRET_KEY:?set it in .env, 50 or more random characters}
    ZSL_HTTPS: ${ZSL_HTTPS:-true}
    ZSL_LOG_FORMAT: json
    ZSL_LOG_LEVEL: INFO
    GUNICORN_CMD_ARGS: --bind 0.0.0.0:8000
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-3}
  volumes:
    - data:/data
    - backups:/backups
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *app
    build: .
    restart: "no"
    command: [zsl, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *app
    command: [gunicorn, zsl.wsgi, --threads, "6", --timeout, "120"]
    # For the TLS proxy on this host, and nobody else.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *app
    command: [celery, -A, zsl, worker, --concurrency, "2", --loglevel, INFO]
    stop_grace_period: 2m
    healthcheck:
      test: [CMD-SHELL, "celery -A zsl inspect ping --timeout 20 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 40s
      start_period: 30s

  beat:
    <<: *app
    command: [celery, -A, zsl, beat, --loglevel, WARNING]
    healthcheck:
      # Beat saves its schedule each time that it sends a task.
      test: [CMD-SHELL, "find $$ZSL_HOME -maxdepth 1 -name 'beat-schedule*' -mmin -3 | grep -q ."]
      interval: 60s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: zsl
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, in letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, zsl]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    # Pending work is recorded in PostgreSQL, so Redis keeps nothing.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  backups:
  postgres:
