# One image for the three services and the command line. From the repository's root:
#   docker build --file deploy/Dockerfile --tag comoga .

FROM python:3.11-slim-trixie AS system

# Left alone, numba compiles for the exact processor that builds the image, and every other one
# compiles again as it starts. A named baseline also gives every replica the same arithmetic.
FROM system AS base-amd64
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=${CPU} NUMBA_CPU_FEATURES=""

FROM system AS base-arm64
ARG CPU=generic
ENV NUMBA_CPU_NAME=${CPU} NUMBA_CPU_FEATURES=""

# hadolint ignore=DL3006
FROM base-${TARGETARCH} AS base
ENV PATH=/opt/comoga/bin:${PATH}

FROM base AS build
WORKDIR /source
COPY README.md pyproject.toml requirements.lock ./
COPY examples examples
COPY services services
COPY src src
RUN python -m venv /opt/comoga \
    && /opt/comoga/bin/pip install --no-cache-dir --constraint requirements.lock ".[gis]" \
    && COMOGA_CACHE_DIR=/opt/comoga/kernels /opt/comoga/bin/python -c \
        "from comoga.search.precompiling import precompile; precompile()" \
    && COMOGA_CACHE_DIR=/opt/comoga/kernels /opt/comoga/bin/python -c \
        "from comoga.hydraulics.evaluator import warm_up; warm_up(devices=True)" \
    && COMOGA_CACHE_DIR=/opt/comoga/kernels /opt/comoga/bin/python -c \
        "from comoga.search.bounds.looped.method import warm_up; warm_up()" \
    && chmod -R a+rX /opt/comoga/kernels

FROM base
COPY --from=build /opt/comoga /opt/comoga
COPY --chmod=755 deploy/entrypoint.sh /opt/comoga/entrypoint.sh
ENV COMOGA_CACHE_DIR=/tmp/kernels COMOGA_HOST=0.0.0.0 HOME=/tmp
USER 10001:10001
WORKDIR /tmp
EXPOSE 8080 9151 9152 50051 50052
ENTRYPOINT ["/opt/comoga/entrypoint.sh"]
CMD ["comoga", "--help"]
