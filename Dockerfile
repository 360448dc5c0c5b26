# Only the wheel leaves this stage, so nothing else that lies beside the source reaches the image.
FROM python:3.11-slim-bookworm AS wheel
COPY . /source
RUN pip wheel --no-cache-dir --no-deps --wheel-dir /wheel /source

FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz0b libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 rocio \
    && install -d -o rocio -g rocio -m 700 /data

COPY scripts/requirements/runtime.txt /tmp/runtime.txt
RUN pip install --no-cache-dir --require-hashes -r /tmp/runtime.txt
COPY --from=wheel /wheel /tmp/wheel
RUN pip install --no-cache-dir --no-deps /tmp/wheel/*.whl

ENV ROCIO_HOME=/data PYTHONUNBUFFERED=1
USER rocio
WORKDIR /home/rocio
VOLUME /data
EXPOSE 8000
CMD ["rocio", "serve", "--host", "0.0.0.0"]
