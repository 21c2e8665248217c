{{- if .Values.keda.enabled }}
{{- $keda := .Values.keda }}
{{- $groups := $keda.pipelines | default (ternary (list .Values.config.name) list (eq .Values.command "run")) }}
{{- if not $groups }}{{ fail "keda.pipelines must name the pipelines to scale on" }}{{ end }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
spec:
  scaleTargetRef: { name: {{ .Release.Name }} }
  minReplicaCount: {{ $keda.minReplicas }}
  maxReplicaCount: {{ $keda.maxReplicas }}
  triggers:
    {{- range $groups }}
    - type: kafka
      metadata:
        bootstrapServers: {{ $keda.brokers | default $.Values.config.kafka.brokers | join "," | quote }}
        consumerGroup: {{ quote . }}
        lagThreshold: {{ int64 $keda.lagPerReplica | quote }}
        offsetResetPolicy: earliest
      {{- with $keda.authentication }}
      authenticationRef: { name: {{ . }} }
      {{- end }}
    {{- end }}
{{- end }}
