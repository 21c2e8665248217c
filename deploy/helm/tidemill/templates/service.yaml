apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
spec:
  # A stalled pipeline makes every worker unready, and that is when the API is needed most.
  publishNotReadyAddresses: true
  selector: {{- include "tidemill.labels" . | nindent 4 }}
  ports:
    - { name: http, port: 8083, targetPort: http }
{{- if .Values.podMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: {{- include "tidemill.labels" . | nindent 6 }}
  podMetricsEndpoints:
    - port: http
      basicAuth:
        username: { name: {{ .Release.Name }}, key: username }
        password: { name: {{ include "tidemill.passwordSecret" . }}, key: password }
{{- end }}
