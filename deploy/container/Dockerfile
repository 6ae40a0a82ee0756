# One image with all three programs. From the top of the repository:
#     docker build -f deploy/container/Dockerfile -t unql .
FROM debian:12-slim AS build
WORKDIR /source
COPY deploy/install-dependencies deploy/
RUN deploy/install-dependencies build package
COPY . .
RUN make package

FROM debian:12-slim
COPY --from=build /source/build/unql_*.deb /tmp/
RUN apt-get update \
    && apt-get install --yes --no-install-recommends /tmp/unql_*.deb ca-certificates \
    && rm -rf /tmp/unql_*.deb /var/lib/apt/lists/* \
    && useradd --system --uid 741 --home-dir /state unql \
    && install --directory --owner unql --mode 0700 /state
USER 741
VOLUME /state
EXPOSE 7410 7411
CMD ["unql-mediator", "--state", "/state", "--listen", "0.0.0.0:7410"]
