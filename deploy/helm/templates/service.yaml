apiVersion: v1
kind: Service
{{ include "wrs.metadata" (list . dict) }}
spec:
  selector:
    {{- include "wrs.selector" . | nindent 4 }}
  ports:
    - { name: http, port: {{ .Values.service.port }}, targetPort: http }
