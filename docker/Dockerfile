# Build from the checkout: docker build -f docker/Dockerfile -t reldc .
FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY cypher cypher
COPY reldc_neo4j reldc_neo4j
RUN python -m venv /opt/reldc && /opt/reldc/bin/pip install --no-cache-dir ".[fast]"

FROM python:3.12-slim
COPY --from=build /opt/reldc /opt/reldc
# Any user id must be able to run it, and to cache the compiled kernels.
RUN install -d -m 1777 /cache /project
ENV PATH=/opt/reldc/bin:$PATH HOME=/cache NUMBA_CACHE_DIR=/cache/numba
USER 1000:1000
WORKDIR /project
ENTRYPOINT ["reldc"]
CMD ["--help"]
