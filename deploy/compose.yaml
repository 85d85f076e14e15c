# The platform on one machine, with its monitoring. The secrets come from .env: see docs/how-to/deployment.md.
name: comoga

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-service: &service
  <<: *confined
  build: {context: .., dockerfile: deploy/Dockerfile}
  read_only: true
  tmpfs: [/tmp]
  networks: [inside]
  stop_grace_period: 30s

x-token: &token
  COMOGA_TOKEN: ${COMOGA_TOKEN:?set it in deploy/.env}
  COMOGA_METRICS_TOKEN: ${COMOGA_METRICS_TOKEN:?set it in deploy/.env}

x-links: &links
  <<: *token
  COMOGA_REDIS_URL: redis://:${VALKEY_PASSWORD:?set it in deploy/.env}@valkey:6379/0
  COMOGA_EVALUATORS: evaluator:50052

x-probe: &probe
  interval: 10s
  timeout: 5s
  start_period: 2m

services:
  valkey:
    <<: *confined
    image: valkey/valkey:9.1
    command: [valkey-server, /etc/valkey.conf, --dir, /data, --requirepass, "${VALKEY_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${VALKEY_PASSWORD}
    user: valkey
    read_only: true
    volumes: ["./valkey.conf:/etc/valkey.conf:ro", "jobs:/data"]
    networks: [inside]
    stop_grace_period: 30s
    healthcheck:
      <<: *probe
      test: [CMD, valkey-cli, -e, -p, "6379", ping]

  gateway:
    <<: *service
    command: [comoga-gateway]
    environment: *links
    ports: ["${LISTEN:-127.0.0.1}:50051:50051", "${LISTEN:-127.0.0.1}:8080:8080"]
    networks: [inside, outside]
    depends_on:
      valkey: {condition: service_healthy}
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, &ask "import sys, urllib.request as r; r.build_opener(r.ProxyHandler({})).open(sys.argv[1])", "http://127.0.0.1:8080/readyz"]

  evaluator:
    <<: *service
    command: [comoga-evaluator]
    environment: *token
    deploy: {replicas: 2}
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, *ask, "http://127.0.0.1:9151/readyz"]

  optimizer:
    <<: *service
    command: [comoga-optimizer]
    environment: *links
    deploy: {replicas: 4}
    depends_on:
      valkey: {condition: service_healthy}
    healthcheck:
      <<: *probe
      test: [CMD, python, -c, *ask, "http://127.0.0.1:9152/readyz"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus]
    secrets: [token]
    volumes: ["./prometheus:/etc/prometheus:ro", "metrics:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]  # it asks for no password, so it stays on loopback
    networks: [inside, outside]

  grafana:
    <<: *confined
    image: grafana/grafana:12.2.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in deploy/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/comoga.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/comoga.yml:ro
      - ./grafana/provider.yml:/etc/grafana/provisioning/dashboards/comoga.yml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/comoga.json:ro
    ports: ["${LISTEN:-127.0.0.1}:3000:3000"]
    networks: [outside]

networks:
  inside: {internal: true}
  outside: {}

secrets:
  token: {environment: COMOGA_METRICS_TOKEN}  # it reads metrics, and no job

volumes:
  jobs: {}
  metrics: {}
