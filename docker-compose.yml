# The server stack. docs/operating.md says how to start it.
name: rocio

x-rocio: &rocio
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://rocio:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/rocio
    REDIS_URL: redis://redis:6379/0
    ROCIO_PUBLIC_URL: ${ROCIO_PUBLIC_URL:-}
    ROCIO_ALLOWED_HOSTS: ${ROCIO_ALLOWED_HOSTS:-}
  volumes:
    - data:/data
  depends_on:
    prepare:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  # Migrates once, before the others start. Its log has the link that creates the first account.
  prepare:
    <<: *rocio
    command: rocio prepare
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *rocio
    command: gunicorn lab.wsgi --bind 0.0.0.0:8000 --workers 2 --threads 4
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s

  worker:
    <<: *rocio
    command: celery -A lab.celery worker --concurrency 2

  # Wakes the sweep. Run exactly one.
  beat:
    <<: *rocio
    command: celery -A lab.celery beat

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: rocio
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, rocio]
      interval: 5s

  # Holds only wake-up calls, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: redis-server --save ""
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
