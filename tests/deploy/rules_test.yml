# For `promtool test rules`. "0+60x9" is 0, 60, ... 540. Each alert is tested
# beside the cases that look like it and must stay quiet.
rule_files:
  - ../../deploy/prometheus/rules.yml

tests:
  - name: recorded ratios, and none for an idle cell
    interval: 1m
    input_series:
      - {series: 'noma_frames_total{cell="a"}', values: 0+60x9}
      - {series: 'noma_slots_total{cell="a"}', values: 0+600x9}
      - {series: 'noma_served_devices_total{cell="a"}', values: 0+960x9}
      - {series: 'noma_packets_offered_total{cell="a"}', values: 0+3840x9}
      - {series: 'noma_devices_without_choice_total{cell="a"}', values: 0+120x9}
      - {series: 'noma_decision_overruns_total{cell="a"}', values: 0+75x9}
      - {series: 'noma_decision_seconds_bucket{cell="a",le="1"}', values: 0+600x9}
      - {series: 'noma_decision_seconds_bucket{cell="a",le="+Inf"}', values: 0+600x9}
      - {series: 'noma_frames_total{cell="idle"}', values: 5+0x9}
      - {series: 'noma_served_devices_total{cell="idle"}', values: 50+0x9}
      - {series: 'noma_decision_seconds_bucket{cell="idle",le="1"}', values: 50+0x9}
      - {series: 'noma_decision_seconds_bucket{cell="idle",le="+Inf"}', values: 50+0x9}
    promql_expr_test:
      - expr: '{__name__=~"cell:.*"}'
        eval_time: 9m
        exp_samples:
          - {labels: 'cell:noma_served_per_frame:ratio_rate5m{cell="a"}', value: 16}
          - {labels: 'cell:noma_served_per_packet:ratio_rate5m{cell="a"}', value: 0.25}
          - {labels: 'cell:noma_without_choice_per_frame:ratio_rate5m{cell="a"}', value: 2}
          - {labels: 'cell:noma_overruns_per_slot:ratio_rate5m{cell="a"}', value: 0.125}
          - {labels: 'cell:noma_decision_seconds:p99_rate5m{cell="a"}', value: 0.99}

  - name: NSD collapses after an hour, which is not the same as traffic falling or rising
    interval: 1m
    input_series:
      - {series: 'noma_frames_total{cell="collapse"}', values: 0+6x80}
      - {series: 'noma_packets_offered_total{cell="collapse"}', values: 0+600x80}
      - {series: 'noma_served_devices_total{cell="collapse"}', values: 0+100x60 6010+10x19}
      - {series: 'noma_frames_total{cell="night"}', values: 0+6x80}
      - {series: 'noma_packets_offered_total{cell="night"}', values: 0+600x60 36010+10x19}
      - {series: 'noma_served_devices_total{cell="night"}', values: 0+100x60 6010+10x19}
      - {series: 'noma_frames_total{cell="rush"}', values: 0+6x80}
      - {series: 'noma_packets_offered_total{cell="rush"}', values: 0+600x60 42000+6000x19}
      - {series: 'noma_served_devices_total{cell="rush"}', values: 0+100x80}
      - {series: 'noma_frames_total{cell="restart"}', values: 0+6x60 6+6x19}
      - {series: 'noma_packets_offered_total{cell="restart"}', values: 0+600x60 600+600x19}
      - {series: 'noma_served_devices_total{cell="restart"}', values: 0+100x60 100+100x19}
    alert_rule_test:
      - {alertname: NomaNsdCollapse, eval_time: 65m, exp_alerts: []}
      - alertname: NomaNsdCollapse
        eval_time: 70m
        exp_alerts:
          - exp_labels: {cell: collapse, severity: critical}
            exp_annotations: {summary: Cell collapse serves under half as many devices as before.}

  - name: an NR cell's NSD collapses, which is not the same as fewer devices sending more
    interval: 1m
    input_series:
      - {series: 'noma_frames_total{cell="collapse"}', values: 0+6x80}
      - {series: 'noma_packets_offered_total{cell="collapse"}', values: 0+600x80}
      - {series: 'noma_served_devices_total{cell="collapse"}', values: 0+100x60 6010+10x19}
      - {series: 'noma_packets_delivered_total{cell="collapse"}', values: 0+600x60 36060+60x19}
      - {series: 'noma_packets_lost_total{cell="collapse"}', values: 0+0x60 540+540x19}
      - {series: 'noma_frames_total{cell="video"}', values: 0+6x80}
      - {series: 'noma_packets_offered_total{cell="video"}', values: 0+600x80}
      - {series: 'noma_served_devices_total{cell="video"}', values: 0+100x60 6010+10x19}
      - {series: 'noma_packets_delivered_total{cell="video"}', values: 0+600x80}
      - {series: 'noma_packets_lost_total{cell="video"}', values: 0+0x80}
    alert_rule_test:
      - alertname: NomaNsdCollapse
        eval_time: 70m
        exp_alerts:
          - exp_labels: {cell: collapse, severity: critical}
            exp_annotations: {summary: Cell collapse serves under half as many devices as before.}

  - name: an NR cell keeps losing packets, which is not a burst, a trickle or the paper's cell
    interval: 1m
    input_series:
      - {series: 'noma_packets_delivered_total{cell="lossy"}', values: 0+900x15}
      - {series: 'noma_packets_lost_total{cell="lossy"}', values: 0+300x15}
      - {series: 'noma_packets_delivered_total{cell="shadow"}', values: 0+0x15}
      - {series: 'noma_packets_lost_total{cell="shadow"}', values: 0+300x15}
      - {series: 'noma_packets_delivered_total{cell="burst"}', values: 0+900x15}
      - {series: 'noma_packets_lost_total{cell="burst"}', values: 0+0x5 900+0x9}
      - {series: 'noma_packets_delivered_total{cell="trickle"}', values: 0+7620x15}
      - {series: 'noma_packets_lost_total{cell="trickle"}', values: 0+60x15}
      - {series: 'noma_packets_delivered_total{cell="idle"}', values: 900+0x15}
      - {series: 'noma_packets_lost_total{cell="idle"}', values: 300+0x15}
      - {series: 'noma_packets_offered_total{cell="paper"}', values: 0+1200x15}
      - {series: 'noma_packets_expired_total{cell="paper"}', values: 0+900x15}
    promql_expr_test:
      - expr: cell:noma_lost_per_packet:ratio_rate5m
        eval_time: 15m
        exp_samples:
          - {labels: 'cell:noma_lost_per_packet:ratio_rate5m{cell="lossy"}', value: 0.25}
          - {labels: 'cell:noma_lost_per_packet:ratio_rate5m{cell="shadow"}', value: 1}
          - {labels: 'cell:noma_lost_per_packet:ratio_rate5m{cell="burst"}', value: 0}
          - {labels: 'cell:noma_lost_per_packet:ratio_rate5m{cell="trickle"}', value: 0.0078125}
    alert_rule_test:
      - {alertname: NomaPacketLoss, eval_time: 10m, exp_alerts: []}
      - alertname: NomaPacketLoss
        eval_time: 11m
        exp_alerts:
          - exp_labels: {cell: lossy, severity: warning}
            exp_annotations: {summary: Cell lossy loses 25% of its packets.}
          - exp_labels: {cell: shadow, severity: warning}
            exp_annotations: {summary: Cell shadow loses 100% of its packets.}

  - name: decisions are late
    interval: 1m
    input_series:
      - {series: 'noma_slots_total{cell="late"}', values: 0+1000x10}
      - {series: 'noma_decision_overruns_total{cell="late"}', values: 0+20x10}
      - {series: 'noma_slots_total{cell="rarely"}', values: 0+1000x10}
      - {series: 'noma_decision_overruns_total{cell="rarely"}', values: 0+5x10}
    alert_rule_test:
      - {alertname: NomaLateDecisions, eval_time: 4m, exp_alerts: []}
      - alertname: NomaLateDecisions
        eval_time: 10m
        exp_alerts:
          - exp_labels: {cell: late, severity: warning}
            exp_annotations: {summary: Cell late decides 2% of its slots late.}

  - name: a RAN falls silent, or does not return after a restart
    interval: 1m
    input_series:
      - {series: 'noma_slots_total{cell="silent"}', values: 0+60x5 300+0x4}
      - {series: 'noma_devices{cell="silent"}', values: 100+0x10}
      - {series: 'noma_slots_total{cell="restart"}', values: 0+60x5 0+0x4}
      - {series: 'noma_devices{cell="restart"}', values: 100+0x10}
      - {series: 'noma_slots_total{cell="busy"}', values: 0+60x10}
      - {series: 'noma_devices{cell="busy"}', values: 100+0x10}
      - {series: 'noma_slots_total{cell="unused"}', values: 0+0x10}
      - {series: 'noma_devices{cell="unused"}', values: 0+0x10}
      - {series: 'noma_slots_total{cell="deleted"}', values: 0+60x5 300+0x2 stale}
      - {series: 'noma_devices{cell="deleted"}', values: 100+0x8 stale}
    alert_rule_test:
      - {alertname: NomaRanSilent, eval_time: 6m, exp_alerts: []}
      - alertname: NomaRanSilent
        eval_time: 9m
        exp_alerts:
          - exp_labels: {cell: silent, severity: critical}
            exp_annotations: {summary: Cell silent gets no slot reports.}
          - exp_labels: {cell: restart, severity: critical}
            exp_annotations: {summary: Cell restart gets no slot reports.}

  - name: all agents leave, or one of four
    interval: 1m
    input_series:
      - {series: 'noma_agent_devices{cell="all"}', values: 100+0x12}
      - {series: 'noma_connected_agents{cell="all"}', values: 4 0+0x11}
      - {series: 'noma_frames_total{cell="all"}', values: 0+6x12}
      - {series: 'noma_devices_without_choice_total{cell="all"}', values: 0+600x12}
      - {series: 'noma_agent_devices{cell="one"}', values: 100+0x12}
      - {series: 'noma_connected_agents{cell="one"}', values: 4 3+0x11}
      - {series: 'noma_frames_total{cell="one"}', values: 0+6x12}
      - {series: 'noma_devices_without_choice_total{cell="one"}', values: 0+150x12}
      - {series: 'noma_agent_devices{cell="never"}', values: 0+0x12}
      - {series: 'noma_connected_agents{cell="never"}', values: 0+0x12}
      - {series: 'noma_frames_total{cell="never"}', values: 0+6x12}
      - {series: 'noma_devices_without_choice_total{cell="never"}', values: 0+600x12}
    alert_rule_test:
      - {alertname: NomaAgentsGone, eval_time: 2m, exp_alerts: []}
      - alertname: NomaAgentsGone
        eval_time: 12m
        exp_alerts:
          - exp_labels: {cell: all, severity: warning}
            exp_annotations: {summary: "Cell all has registered devices, but no agent is connected."}
      - alertname: NomaChoicesMissing
        eval_time: 12m
        exp_alerts:
          - exp_labels: {cell: one, severity: warning}
            exp_annotations: {summary: "In cell one, 25% of the choices are missing."}

  - name: a move leaves the old copy behind
    interval: 1m
    input_series:
      - {series: 'noma_devices{cell="left",instance="a"}', values: 100+0x20}
      - {series: 'noma_devices{cell="left",instance="b"}', values: 100+0x20}
      - {series: 'noma_devices{cell="moved",instance="a"}', values: 100+0x3 stale}
      - {series: 'noma_devices{cell="moved",instance="b"}', values: 100+0x20}
    alert_rule_test:
      - alertname: NomaCellOnTwoServers
        eval_time: 20m
        exp_alerts:
          - exp_labels: {cell: left, severity: warning}
            exp_annotations: {summary: Cell left exists on 2 servers.}

  - name: storage fails or is slow, and a server is down
    interval: 1m
    input_series:
      - {series: 'noma_storage_healthy{instance="full"}', values: 1 0+0x9}
      - {series: 'noma_storage_lag_seconds{instance="full"}', values: 0+60x10}
      - {series: 'noma_storage_healthy{instance="slow"}', values: 1+0x10}
      - {series: 'noma_storage_lag_seconds{instance="slow"}', values: 3+0x10}
      - {series: 'noma_storage_healthy{instance="blip"}', values: 1+0x9 0}
      - {series: 'noma_storage_lag_seconds{instance="blip"}', values: 0.05+0x10}
      - {series: 'up{job="noma",instance="down"}', values: 1 0+0x9}
      - {series: 'up{job="other",instance="other"}', values: 0+0x10}
    alert_rule_test:
      - alertname: NomaStorageFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: full, severity: critical}
            exp_annotations: {summary: Server full cannot store results.}
      - alertname: NomaStorageSlow
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: slow, severity: warning}
            exp_annotations: {summary: Server slow stores results 3s late.}
      - alertname: NomaServerDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: noma, instance: down, severity: critical}
            exp_annotations: {summary: Server down does not answer scrapes.}

  - name: a pod vanishes from discovery for good, and another for a moment
    interval: 1m
    input_series:
      - {series: 'up{job="noma",instance="stays"}', values: 1+0x1500}
      - {series: 'up{job="noma",instance="gone"}', values: 1+0x4 stale}
      - {series: 'up{job="noma",instance="back",revision="1"}', values: 1+0x4 stale}
      - {series: 'up{job="noma",instance="back",revision="2"}', values: _x6 1+0x1494}
      - {series: 'up{job="other",instance="other"}', values: 1+0x4 stale}
    promql_expr_test:
      - expr: job:noma_servers:count
        eval_time: 6m
        exp_samples:
          - {labels: 'job:noma_servers:count{job="noma"}', value: 2}
    alert_rule_test:
      - {alertname: NomaServerDown, eval_time: 5m, exp_alerts: []}
      - alertname: NomaServerDown
        eval_time: 6m
        exp_alerts: &gone
          - exp_labels: {job: noma, instance: gone, severity: critical}
            exp_annotations: {summary: Server gone does not answer scrapes.}
      - {alertname: NomaServerDown, eval_time: 24h, exp_alerts: *gone}
      - {alertname: NomaServerDown, eval_time: 25h, exp_alerts: []}

  - name: the only server fails a scrape and then vanishes, and the alert goes on
    interval: 1m
    input_series:
      - {series: 'up{job="noma",instance="only"}', values: 1 1 0 0 stale}
    alert_rule_test:
      - alertname: NomaServerDown
        eval_time: 4m
        exp_alerts: &only
          - exp_labels: {job: noma, instance: only, severity: critical}
            exp_annotations: {summary: Server only does not answer scrapes.}
      - {alertname: NomaServerDown, eval_time: 30m, exp_alerts: *only}

  - name: a pod comes back under another address
    interval: 1m
    input_series:
      - {series: 'up{job="noma",instance="old"}', values: 1+0x4 stale}
      - {series: 'up{job="noma",instance="new"}', values: _x8 1+0x10}
    alert_rule_test:
      - alertname: NomaServerDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: noma, instance: old, severity: critical}
            exp_annotations: {summary: Server old does not answer scrapes.}
      - {alertname: NomaServerDown, eval_time: 8m, exp_alerts: []}
