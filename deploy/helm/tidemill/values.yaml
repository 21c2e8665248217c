# Build it from deploy/Dockerfile, and push it to a registry of your own.
image: tidemill:0.1.0
imagePullSecrets: []

# With serve, `config` is a worker file. With run, it is a pipeline file. The chart adds `http`.
command: serve
config:
  name: tidemill
  kafka:
    brokers: kafka:9092
  registry:
    url: http://schema-registry:8081

# A Secret with the key `password`, for the REST API, the console and the metrics. By default one is made.
passwordSecret: ''
username: tidemill
# Secrets whose keys become variables, for ${NAME} in `config`.
envSecrets: []
# Secrets to mount at /etc/tidemill-secrets/<name>, for certificates and token files.
fileSecrets: []

replicas: 2
# There is one thread for each CPU of the limit.
resources:
  requests: { cpu: 1, memory: 384Mi }
  limits: { cpu: 2, memory: 768Mi }

# Scales on the lag of consumer groups, which have the names of their pipelines. It needs KEDA.
keda:
  enabled: false
  minReplicas: 1
  maxReplicas: 8
  lagPerReplica: 500000
  # Under run, the pipeline's own by default.
  pipelines: []
  # By default config.kafka.brokers.
  brokers: ''
  # A TriggerAuthentication, for a cluster that needs TLS or a login.
  authentication: ''

# It needs the Prometheus operator.
podMonitor:
  enabled: false
