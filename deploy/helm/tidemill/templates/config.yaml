apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
data:
  config.yaml: | {{- include "tidemill.config" . | nindent 4 }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
data:
  username: {{ .Values.username | b64enc }}
  {{- if not .Values.passwordSecret }}
  {{- /* An upgrade keeps the password that the install made. */}}
  password: {{ dig "data" "password" (randAlphaNum 32 | b64enc) (lookup "v1" "Secret" .Release.Namespace .Release.Name) }}
  {{- end }}
