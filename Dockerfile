ARG BASE=debian:12-slim

FROM ${BASE} AS build
ENV LANG=C.UTF-8
WORKDIR /src
COPY deploy/install-packages deploy/packages.txt deploy/
COPY deploy/debian/packages.txt deploy/debian/
RUN deploy/install-packages deploy/packages.txt deploy/debian/packages.txt
COPY . .
ARG WHENABOUTS_WERROR=OFF
# Later builds compile only what changed. To use another cache, mount it and name it here.
ARG CCACHE_DIR=/var/cache/ccache
RUN --mount=type=cache,id=whenabouts-ccache,target=/var/cache/ccache \
    CCACHE_BASEDIR=/src ./run package && mkdir /package && mv build/whenabouts_*.deb /package

FROM ${BASE}
LABEL org.opencontainers.image.title="Whenabouts" \
      org.opencontainers.image.description="Bounds on failure risk from imprecisely timed observations"
RUN --mount=type=bind,from=build,source=/package,target=/package \
    apt-get --quiet update \
    && DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes --no-install-recommends install /package/*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 whenabouts \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/whenabouts --shell /usr/sbin/nologin whenabouts \
    && install --directory --owner 10001 --group 10001 --mode 700 /var/lib/whenabouts

# Variables rather than flags, so that the health check sees them too. On these addresses the server
# starts only with tokens, client certificates or --allow-unauthenticated.
ENV WHENABOUTSD_LISTEN=0.0.0.0:7410 \
    WHENABOUTSD_HTTP=0.0.0.0:7411 \
    WHENABOUTSD_STORE=/var/lib/whenabouts/whenabouts.db
USER 10001:10001
VOLUME /var/lib/whenabouts
EXPOSE 7410 7411
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["whenaboutsd", "health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["whenaboutsd"]
