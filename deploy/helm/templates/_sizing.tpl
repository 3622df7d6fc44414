{{- define "wrs.routers" -}}
{{ .Values.routers | default (get (dict "4" 4 "10" 5 "20" 6 "35" 7 "56" 8) (toString .Values.shards)) | int }}
{{- end }}

{{/* The tasks that a replica must hold while another is down. */}}
{{- define "wrs.maxTasks" -}}
{{- $tasks := ternary 1 (add 1 .Values.shards (include "wrs.routers" .)) (eq (int .Values.shards) 1) -}}
{{ divf $tasks (max 1 (sub .Values.replicas 1)) | ceil | int }}
{{- end }}

{{/* `memory` for each task that holds state (a router holds none), 300 MiB for the process, and 64 MiB for each task past the first. */}}
{{- define "wrs.memoryLimit" -}}
{{- $tasks := include "wrs.maxTasks" . | int -}}
{{- $state := mul (regexFind "[0-9]+" .Values.memory) (ternary 1024 1 (contains "Gi" .Values.memory)) -}}
{{- $derived := add (mul $state (min $tasks (add .Values.shards 1))) 300 (mul 64 (sub $tasks 1)) -}}
{{ .Values.memoryLimit | default (printf "%dMi" $derived) }}
{{- end }}
