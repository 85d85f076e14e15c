apiVersion: 1
providers:
  - name: comoga
    type: file
    options: {path: /etc/grafana/dashboards}
