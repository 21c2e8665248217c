name: orders-enriched
kafka:
  brokers: ${MSK_BROKERS} # the cluster's addresses for IAM, on port 9098
  tls: true
  sasl: { mechanism: oauthbearer, tokenModule: iam-token.mjs }
registry:
  url: ${REGISTRY_URL}
input: orders
steps:
  - set: { due_date: 'date_add(order_date, 30)' }
output: orders-enriched
