{{- define "wrs.name" -}}
{{ ternary .Release.Name (print .Release.Name "-wrs") (contains "wrs" .Release.Name) | replace "." "-" }}
{{- end }}

{{- define "wrs.selector" -}}
app.kubernetes.io/name: wrs
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The metadata of any object. Takes the root and the object's extra labels. */}}
{{- define "wrs.metadata" -}}
{{- $root := first . -}}
metadata:
  name: {{ include "wrs.name" $root }}
  namespace: {{ $root.Release.Namespace | quote }}
  labels:
    {{- include "wrs.selector" $root | nindent 4 }}
    app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
    app.kubernetes.io/managed-by: {{ $root.Release.Service }}
    {{- with last . }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}
