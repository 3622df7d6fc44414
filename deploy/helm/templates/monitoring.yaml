{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "wrs.metadata" (list . .Values.serviceMonitor.labels) }}
spec:
  selector:
    matchLabels:
      {{- include "wrs.selector" . | nindent 6 }}
  endpoints:
    - { port: http, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
{{- end }}
{{- if .Values.prometheusRule.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "wrs.metadata" (list . .Values.prometheusRule.labels) }}
spec:
  {{- /* The operator names a job after its Service. */}}
  {{- .Files.Get "files/alerts.yml" | replace `job="wrs"` (printf `job=%q,namespace=%q` (include "wrs.name" .) .Release.Namespace) | nindent 2 }}
{{- end }}
{{- if .Values.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
{{ include "wrs.metadata" (list . .Values.dashboard.labels) }}
data:
  wrs.json: {{ .Files.Get "files/dashboard.json" | fromJson | toJson | quote }}
{{- end }}
