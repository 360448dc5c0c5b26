FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz0b libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 rocio \
    && install -d -o rocio -g rocio -m 700 /data

COPY scripts/requirements/runtime.txt /tmp/runtime.txt
RUN pip install --no-cache-dir --require-hashes -r /tmp/runtime.txt
COPY . /tmp/source
RUN pip install --no-cache-dir --no-deps /tmp/source && rm -rf /tmp/source

ENV ROCIO_HOME=/data PYTHONUNBUFFERED=1
USER rocio
WORKDIR /home/rocio
EXPOSE 8000
CMD ["rocio", "serve", "--host", "0.0.0.0"]
