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
          summary: '{{ $labels.pipeline }} has records waiting, and is doing none.'
      - alert: TidemillOutage
        expr: max by (pipeline) (tidemill_outages) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.pipeline }} cannot reach Kafka or the registry.'
      - alert: TidemillLagGrowing
        expr: |
          sum by (pipeline) (tidemill_lag_records) > 100000
            and sum by (pipeline) (tidemill_lag_records) > sum by (pipeline) (tidemill_lag_records offset 5m)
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
