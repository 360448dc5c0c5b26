# The server stack. docs/operating.md says how to start it.
name: rocio

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-rocio: &rocio
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Time to finish the request or the certificate in hand.
  stop_grace_period: 40s
  # Every setting in .env reaches Rocío.
  env_file: .env
  environment:
    ROCIO_HOME: /data
    DATABASE_URL: postgres://rocio@postgres/rocio
    # Apart from the URL, where some characters would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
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
    command: gunicorn -c python:lab.gunicorn lab.wsgi --bind 0.0.0.0:8000
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *rocio
    command: celery --quiet -A lab.celery worker --concurrency 2 --without-gossip --without-mingle
    healthcheck:
      test: [CMD-SHELL, "celery -A lab.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s

  # Wakes the sweep. Run exactly one.
  beat:
    <<: *rocio
    command: celery --quiet -A lab.celery beat
    healthcheck:
      # It saves its schedule every three minutes.
      test: [CMD-SHELL, "find . -maxdepth 1 -name 'celerybeat-schedule*' -mmin -10 | grep -q ."]
      interval: 60s

  postgres:
    <<: *service
    image: postgres:15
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
    <<: *service
    image: redis:7
    command: redis-server --save ""
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
