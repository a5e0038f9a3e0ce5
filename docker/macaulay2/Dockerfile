# Built by `dmodbridge images build macaulay2`, which downloads the wheel in requirements.txt, checks
# its hash and unpacks it as wheel/ in the build context. The build itself needs no network.
ARG BASE=debian:stable-slim
FROM ${BASE}
LABEL org.opencontainers.image.title="Macaulay2 for dmodbridge"
COPY wheel/ /opt/macaulay2/
ENV PATH=/opt/macaulay2/sage_wheels/bin:/usr/bin:/bin
USER 65534:65534
CMD ["M2", "-q"]
