# scripts/check-image.sh gives another base.
ARG BASE=python:3.12-slim

FROM $BASE AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
WORKDIR /source
COPY pyproject.toml setup.py MANIFEST.in README.md LICENSE ./
COPY tourmarket tourmarket
RUN python -m venv /opt/tourmarket && /opt/tourmarket/bin/pip install --no-cache-dir ".[http,map]"

FROM $BASE
# osmium's wheels expect the system's expat.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
# A new named volume takes its owner from the folder that it is mounted on.
RUN useradd --create-home --uid 10001 tourmarket \
    && install -d -o tourmarket -m 700 /state /cache /keys /keys/master /keys/worker /keys/client \
    && install -d -o tourmarket /data
COPY --from=build /opt/tourmarket /opt/tourmarket
ENV PATH=/opt/tourmarket/bin:$PATH TOURMARKET_CACHE=/cache
USER tourmarket
WORKDIR /data
EXPOSE 5555 8000
ENTRYPOINT ["tourmarket"]
CMD ["--help"]
