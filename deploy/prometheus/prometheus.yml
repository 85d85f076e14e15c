global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: comoga
    authorization:
      credentials_file: /run/secrets/token
    # Under Compose and Kubernetes alike, a service's name resolves to all its replicas.
    dns_sd_configs:
      - {names: [gateway], type: A, port: 8080, refresh_interval: 15s}
      - {names: [evaluator], type: A, port: 9151, refresh_interval: 15s}
      - {names: [optimizer], type: A, port: 9152, refresh_interval: 15s}
    relabel_configs:
      - {source_labels: [__meta_dns_name], regex: (.+), target_label: service}
