global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  # The alert rules select this name.
  - job_name: wrs
    static_configs:
      - targets: ["worker:9464"]
