# Built by `dmodbridge images build singular`, which downloads the wheel in requirements.txt, checks
# its hash and unpacks it as wheel/ in the build context. The build itself needs no network.
ARG BASE=debian:stable-slim
FROM ${BASE}
LABEL org.opencontainers.image.title="Singular for dmodbridge"
COPY wheel/ /opt/singular/
ENV PATH=/opt/singular/sage_wheels/bin:/usr/bin:/bin
USER 65534:65534
CMD ["Singular"]
