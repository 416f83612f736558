apiVersion: 1
datasources:
  - name: Prometheus
    uid: prometheus # The dashboard names it.
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      timeInterval: 2s # The scrape interval, from which Grafana derives $__rate_interval.
