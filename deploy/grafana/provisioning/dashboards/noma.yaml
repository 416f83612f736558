apiVersion: 1
providers:
  - name: noma
    type: file
    options:
      path: /etc/grafana/dashboards
