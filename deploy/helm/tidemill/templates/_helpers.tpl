{{- define "tidemill.labels" -}}
app.kubernetes.io/name: tidemill
app.kubernetes.io/instance: {{ .Release.Name }}
{{- end }}

{{- define "tidemill.passwordSecret" -}}
{{ .Values.passwordSecret | default .Release.Name }}
{{- end }}

{{- define "tidemill.config" -}}
{{- $http := dict "host" "0.0.0.0" "port" 8083 "username" .Values.username "password" "${TIDEMILL_PASSWORD}" }}
{{- toYaml (mergeOverwrite (deepCopy .Values.config) (dict "http" $http)) }}
{{- end }}
