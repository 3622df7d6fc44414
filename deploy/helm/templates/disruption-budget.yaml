{{- if and .Values.podDisruptionBudget.enabled (gt (int .Values.replicas) 1) -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "wrs.metadata" (list . dict) }}
spec:
  maxUnavailable: 1
  # While Kafka is down no pod is ready, and that must not block draining a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "wrs.selector" . | nindent 6 }}
{{- end }}
