# `docker compose up`, then open http://127.0.0.1:3000. See docs/deployment.md.
#
# Two cells replay one trace, a round a second. In one the agents learn; in the other they do not.
name: noma

x-program: &program
  image: localhost/noma:1.1.0
  pull_policy: never # The service `server` builds it.
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped

x-client: &client
  <<: *program
  environment: {NOMA_SERVER: "server:50051"}
  volumes: ["clients:/var/lib/noma"] # The working directory.
  healthcheck: {disable: true}
  depends_on:
    server: {condition: service_healthy}
    trace: {condition: service_completed_successfully}

services:
  server:
    <<: *program
    build: ..
    pull_policy: build
    command: noma-server --allow-insecure
    volumes: ["state:/var/lib/noma"]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]

  trace:
    <<: *client
    command: noma-sim generate --devices 100 --frames 400 --out trace.csv
    restart: "no"
    depends_on: [server]

  learning-ran:
    <<: *client
    command: >-
      noma-sim replay trace.csv --cell learning --loop --speed 200 --await-devices 100
      --battery-j 0.2 --max-power-dbm 23

  learning-agent:
    <<: *client
    command: noma-agent --cell learning --devices 0-99 --learner pl-fast --checkpoint learning.checkpoint

  baseline-ran:
    <<: *client
    command: >-
      noma-sim replay trace.csv --cell baseline --loop --speed 200 --await-devices 100
      --battery-j 0.2 --max-power-dbm 23

  baseline-agent:
    <<: *client
    command: noma-agent --cell baseline --devices 0-99 --learner even

  # Follows a gNB on this host: `docker compose --profile shadow up`. See docs/testbed.md.
  shadow:
    <<: *client
    profiles: [shadow]
    network_mode: host # The gNB listens on the host's loopback.
    command: noma-sim shadow ${SHADOW_SOURCE:-ws://127.0.0.1:8001} ${SHADOW_FLAGS:-}
    environment: {NOMA_SERVER: "127.0.0.1:50051"}
    volumes: ["${SHADOW_LOGS:-clients}:/logs:ro"]
    depends_on:
      server: {condition: service_healthy}

  prometheus:
    image: docker.io/prom/prometheus:v2.42.0
    command: >-
      --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
      --storage.tsdb.retention.time=2d --web.listen-address=0.0.0.0:9090
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: docker.io/grafana/grafana:11.3.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/noma.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  state:
  clients:
  prometheus:
