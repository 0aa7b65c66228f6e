groups:
  - name: lamina
    rules:
      - alert: LaminaUnavailable
        expr: absent(lamina_ready == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica is ready.

      - alert: LaminaReplicaDown
        # One that leaves DNS has no `up`. It counts if it was last seen ready, not draining, and
        # there are fewer replicas than is usual.
        expr: >
          up{job="lamina"} == 0
          or on (instance) (
            (last_over_time(lamina_ready[15m]) == 1 unless on (instance) up{job="lamina"})
            and on () (count(up{job="lamina"}) or vector(0))
              < quantile_over_time(0.5, count(up{job="lamina"})[30m:1m]))
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes, or has vanished."

      - alert: LaminaRestarting
        expr: changes(process_start_time_seconds{job="lamina"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. See whether it runs out of memory."

      - alert: LaminaSlow
        expr: >
          histogram_quantile(0.99,
            sum by (instance, le) (rate(lamina_frame_latency_seconds_bucket[5m]))) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "p99 of {{ $labels.instance }} is above 100 ms. See which stage has grown."

      - alert: LaminaDroppingFrames
        expr: >
          sum by (instance) (rate(lamina_frames_total{status="dropped"}[5m]))
            / sum by (instance) (rate(lamina_frames_total[5m])) > 0.02
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops over 2% of its frames. Add workers or replicas."

      - alert: LaminaInvalidFrames
        expr: >
          sum(rate(lamina_frames_total{status="invalid"}[5m]))
            / sum(rate(lamina_frames_total[5m])) > 0.05
        for: 10m
        labels: {severity: info}
        annotations:
          summary: Over 5% of frames are invalid. --log-level debug shows why.

      - alert: LaminaRefusingCalls
        expr: sum by (instance) (rate(lamina_rpcs_total{code=~"RESOURCE_EXHAUSTED|INTERNAL"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses calls. Its log names the cause."

      - alert: LaminaNearCapacity
        expr: lamina_sessions / lamina_max_sessions > 0.9 or lamina_streams / lamina_max_streams > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is above 90% of its sessions or streams."
