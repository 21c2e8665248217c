apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
spec:
  {{- if not .Values.keda.enabled }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "tidemill.labels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "tidemill.labels" . | nindent 8 }}
      annotations:
        checksum/config: {{ include "tidemill.config" . | sha256sum }}
    spec:
      # After SIGTERM, a worker takes up to 25 s to commit and 4 s to leave.
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      imagePullSecrets: {{ toJson .Values.imagePullSecrets }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: tidemill
          image: {{ .Values.image | quote }}
          args: [{{ .Values.command | quote }}, /etc/tidemill/config.yaml]
          ports:
            - { name: http, containerPort: 8083 }
          env:
            - name: TIDEMILL_PASSWORD
              valueFrom:
                secretKeyRef: { name: {{ include "tidemill.passwordSecret" . }}, key: password }
          {{- with .Values.envSecrets }}
          envFrom:
            {{- range . }}
            - secretRef: { name: {{ . }} }
            {{- end }}
          {{- end }}
          livenessProbe:
            httpGet: { path: /livez, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/tidemill }
            {{- range $i, $name := .Values.fileSecrets }}
            - { name: secret-{{ $i }}, mountPath: /etc/tidemill-secrets/{{ $name }} }
            {{- end }}
      volumes:
        - name: config
          configMap: { name: {{ .Release.Name }} }
        {{- range $i, $name := .Values.fileSecrets }}
        - name: secret-{{ $i }}
          secret: { secretName: {{ $name }} }
        {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ .Release.Name }}
  labels: {{- include "tidemill.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "tidemill.labels" . | nindent 6 }}
