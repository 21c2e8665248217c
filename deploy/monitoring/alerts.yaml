groups:
  - name: tidemill
    rules:
      - alert: TidemillWorkerDown
        expr: up{job="tidemill"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} does not answer. Under run, a failed pipeline ends its process.'
      - alert: TidemillPipelineFailed
        expr: max by (pipeline) (tidemill_pipeline_state{state="FAILED"}) == 1
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.pipeline }} has failed. Its status has the cause.'
      - alert: TidemillPipelineStalled
        expr: max by (pipeline) (tidemill_stalled_seconds) > 120
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.pipeline }} has records waiting, and commits none. Its log says why.'
      - alert: TidemillNoCommits
        expr: |
          min by (pipeline) (tidemill_last_commit_age_seconds) > 600
            and sum by (pipeline) (tidemill_lag_records) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.pipeline }} has lag, and no worker has committed for over ten minutes.'
      - alert: TidemillUnownedPartitions
        expr: max by (pipeline) (tidemill_unowned_partitions) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.pipeline }} has input partitions that no worker reads.'
      - alert: TidemillDataLoss
        expr: sum by (pipeline) (increase(tidemill_data_losses_total[15m])) > 0
        labels: { severity: critical }
        annotations:
          summary: 'An input of {{ $labels.pipeline }} was deleted or has lost records. Its log names them.'
      - alert: TidemillInputMissing
        expr: max by (pipeline) (tidemill_missing_inputs) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.pipeline }} names an input topic that does not exist.'
      - alert: TidemillBlockedByTransaction
        expr: sum by (pipeline) (tidemill_blocked_records) > 0 and sum by (pipeline) (rate(tidemill_records_in_total[15m])) == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'An open transaction in the input of {{ $labels.pipeline }} holds its records back.'
      - alert: TidemillThrottled
        expr: max by (pipeline) (rate(tidemill_throttled_seconds_total[5m])) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The brokers' quotas hold {{ $labels.pipeline }} back for over half of the time."
      - alert: TidemillOutage
        expr: max by (pipeline) (tidemill_outages) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.pipeline }} cannot reach Kafka or the registry.'
      - alert: TidemillLagGrowing
        expr: |
          sum by (pipeline) (max by (pipeline, topic, partition) (tidemill_lag_records)) > 100000
            and sum by (pipeline) (max by (pipeline, topic, partition) (tidemill_lag_records))
              > sum by (pipeline) (max by (pipeline, topic, partition) (tidemill_lag_records offset 5m))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.pipeline }} keeps falling behind.'
      - alert: TidemillRecordsFailing
        expr: |
          sum by (pipeline) (rate(tidemill_records_failed_total[5m]))
            > 0.01 * sum by (pipeline) (rate(tidemill_records_in_total[5m]))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.pipeline }} skips or dead-letters over 1% of its records.'
      - alert: TidemillRebalancing
        expr: max by (pipeline) (increase(tidemill_rebalances_total[15m])) > 30
        labels: { severity: warning }
        annotations:
          summary: 'The group of {{ $labels.pipeline }} does not settle.'
