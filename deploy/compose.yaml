# Two replicas behind HAProxy, watched by Prometheus and Grafana. Ports are published on loopback.
services:
  lamina:
    image: lamina-server:0.2.0
    build:
      context: ..
      target: server
    environment:
      LAMINA_DRAIN_DELAY: "2"
    deploy:
      replicas: 2
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 15s
    restart: unless-stopped

  haproxy:
    image: haproxy:2.6
    environment:
      LAMINA_REPLICAS: lamina
    volumes:
      - ./haproxy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      - 127.0.0.1:50051:50051
    depends_on:
      lamina:
        condition: service_healthy
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.42.0
    volumes:
      - ./prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    ports:
      - 127.0.0.1:9090:9090
    restart: unless-stopped

  grafana:
    image: grafana/grafana:10.4.2
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/lamina.json
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/lamina.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/lamina.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/lamina.json:ro
    ports:
      - 127.0.0.1:3000:3000
    restart: unless-stopped

volumes:
  prometheus:
