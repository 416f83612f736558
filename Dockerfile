# noma-server, noma-agent, noma-sim and noma-ctl in one image. See docs/deployment.md.

# Any Debian 12.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY scripts/install-packages scripts/
RUN scripts/install-packages build package
COPY . .
# With CCACHE_BASEDIR, a cache mounted on /root/.cache/ccache may come from another checkout.
RUN cmake --preset release \
    && CCACHE_BASEDIR=/src cmake --build build \
    && cpack --config build/CPackConfig.cmake -B /packages

FROM ${BASE_IMAGE}
RUN --mount=type=bind,from=build,source=/packages,target=/packages \
    apt-get update \
    && apt-get install --yes --no-install-recommends /packages/noma_*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --home-dir /var/lib/noma --shell /usr/sbin/nologin noma \
    && install -d -o noma -g noma /var/lib/noma

# The server still refuses to start without TLS and credentials, or --allow-insecure.
# Health has a port of its own, so that the check works whatever flags the server is given.
ENV NOMA_LISTEN=0.0.0.0:50051 \
    NOMA_METRICS_LISTEN=0.0.0.0:9464 \
    NOMA_PUBLIC_METRICS=true \
    NOMA_HEALTH_LISTEN=127.0.0.1:50052 \
    XDG_STATE_HOME=/var/lib
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/noma
VOLUME /var/lib/noma
EXPOSE 50051 9464
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s CMD ["noma-server", "--check-health"]
CMD ["noma-server"]
