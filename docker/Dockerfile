# One image for every role, the broker and the controller. Its context is the root of the package:
#   docker build -f docker/Dockerfile -t streambed .
ARG NODE_IMAGE=node:22-slim
ARG NATS_IMAGE=nats:2.11
ARG CACHE_IMAGE=${NODE_IMAGE}

FROM ${NATS_IMAGE} AS nats

FROM ${NODE_IMAGE} AS build
COPY . /source
RUN ["node", "/source/docker/assemble.js", "/opt/streambed", "/opt/streambed-bin"]

# For a node that runs a real cache: the image that has the program, with Streambed added.
FROM ${CACHE_IMAGE} AS external
COPY --from=build /usr/local/bin/node /usr/local/bin/node
COPY --from=build /opt/streambed /opt/streambed
USER 1000:1000
STOPSIGNAL SIGTERM

FROM ${NODE_IMAGE}
COPY --from=nats /nats-server /usr/local/bin/nats-server
COPY --from=build /opt/streambed /opt/streambed
COPY --from=build /opt/streambed-bin /usr/local/bin
USER 1000:1000
ENTRYPOINT ["node", "/opt/streambed/dist/testbed/cli/main.js"]
