# The daemon's image. docs/container.md shows how to run it.

# Debian 12, or an image derived from it.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/install.sh scripts/
RUN scripts/install.sh build
COPY Makefile ./
COPY mk mk
COPY api api
COPY clients/web clients/web
COPY core core
COPY server server
RUN make -j"$(nproc)" --silent build/mabrrtd && strip build/mabrrtd

FROM ${BASE}
RUN apt-get -qq update \
    && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends \
        libexpat1 libgnutls30 libjansson4 libmicrohttpd12 libnats3.4 libsqlite3-0 liburcu8 \
        libyaml-0-2 zlib1g >/dev/null \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/mabrrt \
        --shell /usr/sbin/nologin mabrrt
COPY LICENSE /usr/share/doc/mabrrt/
COPY scripts/container/healthcheck.sh /usr/local/bin/mabrrt-healthcheck
COPY --from=build /source/build/mabrrtd /usr/local/bin/

# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001

# The daemon refuses this address until whoever runs the image passes --token-file or --no-auth.
ENV MABRRT_LISTEN=0.0.0.0:8080
EXPOSE 8080

# So jobs are kept in /var/lib/mabrrt, or in memory if that is read-only.
ENV XDG_STATE_HOME=/var/lib
VOLUME /var/lib/mabrrt

HEALTHCHECK --interval=10s --timeout=5s --start-period=5s CMD ["mabrrt-healthcheck"]
ENTRYPOINT ["mabrrtd"]
