# For `promtool test rules`: each alert fires for a sick replica, and none for a sound one.
rule_files: [alerts.yml]

tests:
  - name: sound
    interval: 1m
    input_series:
      - {series: 'up{job="lamina",instance="a"}', values: 1x20}
      - {series: 'lamina_ready{instance="a"}', values: 1x20}
      - {series: 'process_start_time_seconds{job="lamina",instance="a"}', values: 5x20}
      - {series: 'lamina_frame_latency_seconds_bucket{instance="a",le="0.05"}', values: 0+1000x20}
      - {series: 'lamina_frame_latency_seconds_bucket{instance="a",le="+Inf"}', values: 0+1000x20}
      - {series: 'lamina_frames_total{instance="a",status="tracked"}', values: 0+1000x20}
      - {series: 'lamina_frames_total{instance="a",status="dropped"}', values: 0+10x20}
      - {series: 'lamina_frames_total{instance="a",status="invalid"}', values: 0+10x20}
      - {series: 'lamina_rpcs_total{instance="a",code="NOT_FOUND"}', values: 0+10x20}
      - {series: 'lamina_streams{instance="a"}', values: 80x20}
      - {series: 'lamina_max_streams{instance="a"}', values: 100x20}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 20m, exp_samples: []}

  - name: sick
    interval: 1m
    input_series:
      - {series: 'up{job="lamina",instance="a"}', values: 0x20}
      - {series: 'lamina_ready{instance="a"}', values: 0x20}
      - {series: 'process_start_time_seconds{job="lamina",instance="a"}', values: 0+60x20}
      - {series: 'lamina_frame_latency_seconds_bucket{instance="a",le="0.5"}', values: 0+900x20}
      - {series: 'lamina_frame_latency_seconds_bucket{instance="a",le="+Inf"}', values: 0+1000x20}
      - {series: 'lamina_frames_total{instance="a",status="tracked"}', values: 0+1000x20}
      - {series: 'lamina_frames_total{instance="a",status="dropped"}', values: 0+100x20}
      - {series: 'lamina_frames_total{instance="a",status="invalid"}', values: 0+100x20}
      - {series: 'lamina_rpcs_total{instance="a",code="RESOURCE_EXHAUSTED"}', values: 0+10x20}
      - {series: 'lamina_streams{instance="a"}', values: 95x20}
      - {series: 'lamina_max_streams{instance="a"}', values: 100x20}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 20m
        exp_samples: [{labels: "{}", value: 8}]

  - name: vanished, beside one that drained and one that stays
    interval: 1m
    input_series:
      - {series: 'up{job="lamina",instance="stays"}', values: 1x40}
      - {series: 'lamina_ready{job="lamina",instance="stays"}', values: 1x40}
      - {series: 'up{job="lamina",instance="vanished"}', values: 1x30 stale}
      - {series: 'lamina_ready{job="lamina",instance="vanished"}', values: 1x30 stale}
      - {series: 'up{job="lamina",instance="drained"}', values: 1x30 stale}
      - {series: 'lamina_ready{job="lamina",instance="drained"}', values: 1x29 0 stale}
    alert_rule_test:
      - alertname: LaminaReplicaDown
        eval_time: 35m
        exp_alerts:
          - exp_labels: {job: lamina, instance: vanished, severity: warning}
            exp_annotations: {summary: "vanished does not answer scrapes, or has vanished."}

  - name: replaced
    interval: 1m
    input_series:
      - {series: 'up{job="lamina",instance="old"}', values: 1x30 stale}
      - {series: 'lamina_ready{job="lamina",instance="old"}', values: 1x30 stale}
      - {series: 'up{job="lamina",instance="new"}', values: _x29 1x10}
      - {series: 'lamina_ready{job="lamina",instance="new"}', values: _x29 1x10}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 35m, exp_samples: []}
