# Compiling QuickFIX's official package takes several minutes and about 3 GB of memory.
FROM python:3.12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++
WORKDIR /source
COPY constraints.txt .
RUN pip wheel --no-deps --wheel-dir /wheels -c constraints.txt quickfix
COPY . .
RUN pip wheel --wheel-dir /wheels -c constraints.txt . \
    && rm /wheels/quickfix_tls-* \
    && python -m venv /opt/roost \
    && /opt/roost/bin/pip install --no-deps /wheels/*.whl

FROM python:3.12-slim
COPY --from=build /opt/roost /opt/roost
RUN useradd --uid 1000 roost && install -d -o roost /data
ENV PATH=/opt/roost/bin:$PATH
USER 1000
VOLUME /data
EXPOSE 9878 8080
HEALTHCHECK --interval=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=5)"]
ENTRYPOINT ["roost"]
CMD ["serve", "--host", "0.0.0.0", "--data", "/data", "--simulate"]
