# Any Debian-like base with Python 3.11 or later and its venv module will do.
ARG BASE_IMAGE=docker.io/library/python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY app app
RUN python3 -m venv /opt/thetabound \
    && /opt/thetabound/bin/pip install --no-cache-dir . \
    && /opt/thetabound/bin/pip uninstall --yes pip setuptools \
    && find /opt/thetabound -type d -path '*/scipy/*' -name tests -prune -exec rm -r {} +

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --home-dir /data thetabound \
    && install -d -o thetabound -g thetabound /data /var/cache/thetabound
COPY --from=build /opt/thetabound /opt/thetabound
ENV PATH=/opt/thetabound/bin:/usr/local/bin:/usr/bin:/bin \
    NUMBA_CACHE_DIR=/var/cache/thetabound \
    THETABOUND_DATA_DIR=/data \
    THETABOUND_HOST=0.0.0.0
USER 10001
WORKDIR /data
# numba reads its cache only from a folder that it can write to, so the service's own user fills it.
RUN python3 -c "from thetabound.pipeline.kernels import compile_all; compile_all()"
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python3", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('THETABOUND_PORT', 8000))); c.request('GET', '/readyz'); assert c.getresponse().status == 200"]
ENTRYPOINT ["thetabound"]
CMD ["serve"]
