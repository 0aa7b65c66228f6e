# docker build -t lamina-server .                 the server alone
# docker build -t lamina --target cli .           with the command line
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/packages scripts/
RUN dpkg-query -W -f '${Package}\n' >/base-packages && scripts/packages server
COPY . .
# For instance -DLAMINA_PORTABLE=ON.
ARG CMAKE_FLAGS=
RUN cmake -S . -B build -G Ninja -DCMAKE_UNITY_BUILD=ON --log-level=WARNING \
        -DLAMINA_BUILD_CLI=OFF ${CMAKE_FLAGS} \
    && cmake --build build --parallel "$(scripts/jobs)" --target lamina-server \
    && scripts/collect-runtime build/bin/lamina-server /base-packages /runtime

FROM ${BASE} AS server
LABEL org.opencontainers.image.title="Lamina" org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /runtime/usr /usr
COPY --from=build /runtime/var /var
ENV LAMINA_LISTEN=0.0.0.0:50051 LAMINA_METRICS_LISTEN=0.0.0.0:9464
USER 65532:65532
EXPOSE 50051 9464
HEALTHCHECK --interval=5s --timeout=5s CMD ["lamina-server", "--probe"]
ENTRYPOINT ["lamina-server"]

FROM build AS build-cli
RUN scripts/packages build \
    && apt-get install -qq -y --no-install-recommends ca-certificates >/dev/null \
    && cmake -S . -B build --log-level=WARNING -DLAMINA_BUILD_CLI=ON \
    && cmake --build build --parallel "$(scripts/jobs)" --target lamina \
    && for program in build/bin/lamina /usr/bin/pdfinfo /usr/bin/pdftoppm; do \
        scripts/collect-runtime "$program" /base-packages /runtime-cli || exit; done

FROM server AS cli
COPY --from=build-cli /runtime-cli/usr /usr
COPY --from=build-cli /runtime-cli/var /var
COPY --from=build-cli /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
HEALTHCHECK NONE
ENTRYPOINT ["lamina"]

FROM server
