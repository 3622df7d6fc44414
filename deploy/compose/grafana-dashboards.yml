apiVersion: 1
providers:
  - name: wrs
    type: file
    options: { path: /etc/grafana/dashboards }
