# Built by `dmodbridge images build asir --openxm DIR`, which puts a copy of that installation in
# the build context as openxm/, and the programs and libraries that it uses here as host/.
ARG BASE=debian:stable-slim
FROM ${BASE}
LABEL org.opencontainers.image.title="Risa/Asir for dmodbridge" \
      org.opencontainers.image.description="For non-commercial use only: see /NOTICE"
COPY NOTICE /NOTICE
COPY openxm/ /opt/OpenXM/
COPY host/ /opt/host/
# Listed last, so that the host's libraries only fill the gaps in the base's.
RUN echo /opt/host/libraries > /etc/ld.so.conf.d/zz-host.conf && /sbin/ldconfig
ENV OpenXM_HOME=/opt/OpenXM HOME=. PATH=/opt/OpenXM/bin:/usr/bin:/bin:/opt/host/bin
USER 65534:65534
CMD ["asir"]
