# docs/monitoring.md explains each rule, and tests/deploy/rules_test.yml tests it.
groups:
  - name: noma
    rules:
      # "> 0" leaves an idle cell out, where 0 / 0 would put NaN into every later average.
      - record: cell:noma_served_per_frame:ratio_rate5m
        expr: >
          sum by (cell) (rate(noma_served_devices_total[5m]))
          / (sum by (cell) (rate(noma_frames_total[5m])) > 0)
      - record: cell:noma_served_per_packet:ratio_rate5m
        expr: >
          sum by (cell) (rate(noma_served_devices_total[5m]))
          / (sum by (cell) (rate(noma_packets_offered_total[5m])) > 0)
      - record: cell:noma_without_choice_per_frame:ratio_rate5m
        expr: >
          sum by (cell) (rate(noma_devices_without_choice_total[5m]))
          / (sum by (cell) (rate(noma_frames_total[5m])) > 0)
      - record: cell:noma_overruns_per_slot:ratio_rate5m
        expr: >
          sum by (cell) (rate(noma_decision_overruns_total[5m]))
          / (sum by (cell) (rate(noma_slots_total[5m])) > 0)
      - record: cell:noma_decision_seconds:p99_rate5m
        expr: >
          histogram_quantile(0.99, sum by (cell, le) (rate(noma_decision_seconds_bucket[5m]))) > 0
      - record: cell:noma_lost_per_packet:ratio_rate5m
        expr: >
          sum by (cell) (rate(noma_packets_lost_total[5m]))
          / (sum by (cell) (rate(noma_packets_lost_total[5m]) + rate(noma_packets_delivered_total[5m])) > 0)
      - record: job:noma_servers:count
        expr: count by (job) (up{job="noma"})

      # Less traffic lowers only the first ratio, and more traffic only the second. In an NR cell
      # both fall when fewer devices send more packets each, so there it also takes loss.
      - alert: NomaNsdCollapse
        expr: >
          cell:noma_served_per_frame:ratio_rate5m
            < 0.5 * avg_over_time(cell:noma_served_per_frame:ratio_rate5m[1h] offset 10m)
          and cell:noma_served_per_packet:ratio_rate5m
            < 0.5 * avg_over_time(cell:noma_served_per_packet:ratio_rate5m[1h] offset 10m)
          unless cell:noma_lost_per_packet:ratio_rate5m <= 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Cell {{ $labels.cell }} serves under half as many devices as before.
      # One burst stays in the ratio for 5 minutes.
      - alert: NomaPacketLoss
        expr: cell:noma_lost_per_packet:ratio_rate5m > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Cell {{ $labels.cell }} loses {{ $value | humanizePercentage }} of its packets.
      - alert: NomaLateDecisions
        expr: cell:noma_overruns_per_slot:ratio_rate5m > 0.01
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Cell {{ $labels.cell }} decides {{ $value | humanizePercentage }} of its slots late.
      # A cell keeps its devices across a restart, which its counters do not survive.
      - alert: NomaRanSilent
        expr: sum by (cell) (rate(noma_slots_total[2m])) == 0 and sum by (cell) (noma_devices) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Cell {{ $labels.cell }} gets no slot reports.
      - alert: NomaAgentsGone
        expr: sum by (cell) (noma_connected_agents) == 0 and sum by (cell) (noma_agent_devices) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Cell {{ $labels.cell }} has registered devices, but no agent is connected.
      - alert: NomaChoicesMissing
        expr: >
          cell:noma_without_choice_per_frame:ratio_rate5m / sum by (cell) (noma_agent_devices) > 0.05
          and sum by (cell) (noma_connected_agents) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: In cell {{ $labels.cell }}, {{ $value | humanizePercentage }} of the choices are missing.
      - alert: NomaCellOnTwoServers
        expr: count by (cell) (noma_devices) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Cell {{ $labels.cell }} exists on {{ $value }} servers.

      - alert: NomaStorageFailing
        expr: noma_storage_healthy == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Server {{ $labels.instance }} cannot store results.
      - alert: NomaStorageSlow
        expr: noma_storage_lag_seconds > 1 and noma_storage_healthy == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Server {{ $labels.instance }} stores results {{ $value | humanizeDuration }} late.
      # A target that leaves discovery has no `up` at all. It is missed only while there are fewer
      # servers than before, since a pod may come back under another address.
      - alert: NomaServerDown
        expr: >
          up{job="noma"} == 0
          or (
            max_over_time(up{job="noma"}[1d])
            unless on (instance) up{job="noma"}
            unless on (job) job:noma_servers:count >= max_over_time(job:noma_servers:count[1d])
          )
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Server {{ $labels.instance }} does not answer scrapes.
