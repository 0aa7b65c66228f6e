apiVersion: 1
providers:
  - name: lamina
    type: file
    options:
      path: /etc/grafana/dashboards
