# For compose.yaml. The alerts and the dashboard expect the job to be called "lamina".
global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: lamina
    dns_sd_configs:
      - names: [lamina]
        type: A
        port: 9464
        refresh_interval: 10s
  - job_name: haproxy
    static_configs:
      - targets: ["haproxy:8404"]
