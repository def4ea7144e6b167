# Scrapes each replica directly. Add an `alerting` section to send the alerts to an Alertmanager.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: whenabouts
    authorization:
      credentials_file: /run/secrets/metrics-token
    dns_sd_configs:
      - names: [replicas]
        type: A
        port: 7411
