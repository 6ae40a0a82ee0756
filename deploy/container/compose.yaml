# The demo's three sites and a mediator, whose console is then at http://127.0.0.1:7410.
#     docker compose -f deploy/container/compose.yaml up --build --detach
#     docker compose -f deploy/container/compose.yaml exec mediator cat /state/admin-token
name: unql

x-service: &service
  image: unql
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 30s

services:
  mediator:
    <<: *service
    build: {context: ../.., dockerfile: deploy/container/Dockerfile}
    command: unql-mediator --state /state --listen 0.0.0.0:7410
    ports: ["127.0.0.1:7410:7410"]
    volumes: ["mediator:/state"]

  platform:
    <<: *service
    command: unql-agent --state /state --listen 0.0.0.0:7411 --config /data/federation.yaml --site platform
    volumes: ["platform:/state", "../../examples/demo:/data:ro"]

  builds:
    <<: *service
    command: unql-agent --state /state --listen 0.0.0.0:7411 --config /data/federation.yaml --site builds
    volumes: ["builds:/state", "../../examples/demo:/data:ro"]

  security:
    <<: *service
    command: unql-agent --state /state --listen 0.0.0.0:7411 --config /data/federation.yaml --site security
    volumes: ["security:/state", "../../examples/demo:/data:ro"]

  # Registers the sites and exits. It is run again if it came before they were ready, which is harmless.
  register:
    <<: *service
    restart: on-failure
    depends_on: [mediator, platform, builds, security]
    environment: {UNQL_MEDIATOR: "http://mediator:7410"}
    command:
      - sh
      - -ec
      - |
        for site in platform builds security; do
          unql sites add $$site $$site:7411 --key-file /keys/$$site/key --token-file /keys/mediator/admin-token
        done
    volumes:
      - mediator:/keys/mediator:ro
      - platform:/keys/platform:ro
      - builds:/keys/builds:ro
      - security:/keys/security:ro

volumes:
  mediator:
  platform:
  builds:
  security:
