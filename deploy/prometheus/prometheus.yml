# For the demo in ../compose.yaml, which runs much faster than real time. The rules work with any
# interval up to 30 s.
global:
  scrape_interval: 2s
  evaluation_interval: 2s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: noma
    static_configs:
      - targets: ["server:9464"]
