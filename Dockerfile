# Untested: this file has not been built yet.
FROM rust:1.95-bookworm AS build
RUN rustup target add wasm32-unknown-unknown
WORKDIR /source
COPY . .
RUN cargo build --locked --release --package muster-server

FROM debian:bookworm-slim
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 muster && install --directory --owner muster --mode 700 /data
COPY --from=build /source/target/release/muster /usr/local/bin/muster
USER muster
ENV MUSTER_LISTEN=0.0.0.0:3000 MUSTER_DATA_DIR=/data
VOLUME /data
EXPOSE 3000
ENTRYPOINT ["muster"]
CMD ["serve"]
