#include "client/lab/native/run.h"

#include <algorithm>

#include "lib/base/fairness.h"
#include "lib/simulation/local_nr_cell.h"
#include "lib/simulation/nr_run.h"

namespace noma::lab {
namespace {

// Adapts an Input to NrRun, and adds its SNRs to the devices' tallies.
class TallyingSource final : public NrSource {
 public:
  TallyingSource(const Input<NrReport>& input, DeviceTallies& devices)
      : input_(input), devices_(devices) {}

  StatusOr<bool> Next(NrReport& report) override {
    NOMA_ASSIGN_OR_RETURN(const bool has_slot, input_.next_slot(report));
    if (has_slot) devices_.AddSnrs(report.channels);
    return has_slot;
  }
  double progress() const override { return 0; }

 private:
  const Input<NrReport>& input_;
  DeviceTallies& devices_;
};

struct TimedNrGrant : NrGrant {
  SlotTime time;
};

// The columns that the grants of both kinds of cell have.
template <typename Row, typename GrantOf>
Table SharedGrantColumns(const std::vector<Row>& rows, GrantOf grant_of) {
  Table table;
  table.Column("frame", rows, [](const Row& row) { return static_cast<int64_t>(row.time.frame); })
      .Column("slot", rows, [](const Row& row) { return row.time.slot; })
      .Column("device", rows, [&](const Row& row) { return grant_of(row).device; })
      .Column("decode_order", rows, [&](const Row& row) { return grant_of(row).decode_order; })
      .Column("power_dbm", rows, [&](const Row& row) { return grant_of(row).power_dbm; })
      .Column("sinr_db", rows, [&](const Row& row) { return grant_of(row).sinr_db; });
  return table;
}

Table PaperGrantTable(const std::vector<PlayedGrant>& rows) {
  Table table = SharedGrantColumns(rows, std::mem_fn(&PlayedGrant::grant));
  table.Column("rb", rows, [](const PlayedGrant& row) { return row.grant.rb; })
      .Column("bits", rows, [](const PlayedGrant& row) { return row.grant.bits; })
      .Column("decoded", rows, &PlayedGrant::is_decoded);
  return table;
}

Table NrGrantTable(const std::vector<TimedNrGrant>& rows) {
  const auto of_resource = [](int NrResource::*field) {
    return [field](const NrGrant& grant) { return grant.resource.*field; };
  };
  Table table = SharedGrantColumns(rows, std::identity());
  table.Column("first_prb", rows, of_resource(&NrResource::first_prb))
      .Column("prb_count", rows, of_resource(&NrResource::prb_count))
      .Column("first_symbol", rows, of_resource(&NrResource::first_symbol))
      .Column("symbol_count", rows, of_resource(&NrResource::symbol_count))
      .Column("mcs", rows, &NrGrant::mcs)
      .Column("tbs_bits", rows, &NrGrant::tbs_bits)
      .Column("dmrs_port", rows, &NrGrant::dmrs_port)
      .Column("harq_id", rows, &NrGrant::harq_id)
      .Column("transmission", rows, &NrGrant::transmission);
  return table;
}

Table NrRunScalars(const NrRunResult& result, const CellConfig& cell) {
  const NrScore& score = result.score;
  // The score has 0 for these, which would give a policy that delivers nothing the least delay.
  const auto nan_if_none = [](int64_t count, double value) { return count == 0 ? NAN : value; };
  Table table;
  table.Scalar("frames", result.frames_with_traffic)
      .Scalar("packets", score.packets)
      .Scalar("delivered", score.delivered)
      .Scalar("loss", nan_if_none(score.packets, score.loss))
      .Scalar("mean_nsd", result.mean_nsd())
      .Scalar("jain", score.jain)
      .Scalar("grants", score.air.grants)
      .Scalar("mean_group", nan_if_none(score.air.grants, score.mean_group()))
      .Scalar("energy_j", score.air.energy_j)
      .Scalar("charged_j", result.charged_j)
      .Scalar("weakest_tenth_loss", nan_if_none(score.packets, score.weakest_tenth_loss))
      .Scalar("delay_slots_p50", nan_if_none(score.delivered, score.delay_slots_p50))
      .Scalar("delay_slots_p99", nan_if_none(score.delivered, score.delay_slots_p99))
      .Scalar("throughput_mbps", ThroughputMbps(score, cell))
      .Scalar("first_transmission_bler",
              nan_if_none(score.air.grants, score.first_transmission_bler()))
      .Scalar("prb_use", score.PrbUse(cell.nr->prbs));
  return table;
}

// The sums of a run in the paper's cell.
class PaperTally {
 public:
  void Add(const FrameReports& reports, const FrameScore& score, double slot_seconds) {
    absl::flat_hash_map<DeviceId, std::pair<int, uint32_t>> slot_and_bits;
    for (const SlotReport& report : reports) {
      for (const ChannelReport& channel : report.channels) devices_.AddSnrs(channel);
      for (const Packet& packet : report.packets) {
        ++devices_[packet.device].packets;
        slot_and_bits[packet.device] = {report.time.slot, packet.bits};
      }
    }
    absl::flat_hash_map<DeviceId, int> last_slot;  // A packet may have several grants.
    for (const auto& [time, grant, is_decoded] : score.grants) {
      ++devices_[grant.device].grants;
      devices_[grant.device].energy_j += DbmToWatts(grant.power_dbm) * slot_seconds;
      groups_ += grant.decode_order == 0 ? 1 : 0;
      last_slot[grant.device] = time.slot;
    }
    for (const DeviceId device : score.served_devices) {
      const auto [arrival_slot, bits] = slot_and_bits[device];
      DeviceTally& tally = devices_[device];
      ++tally.delivered;
      tally.delivered_bits += bits;
      tally.delay_sum_slots += last_slot[device] - arrival_slot;
    }
    ++frames_;
    charged_j_ += score.charged_j;
    upper_bound_ += score.upper_bound;
  }

  const DeviceTallies& devices() const { return devices_; }

  Table Scalars(bool has_upper_bound) const {
    DeviceTally all;
    JainIndex jain;
    for (const DeviceTally& device : devices_.InOrderOfId()) {
      all.packets += device.packets;
      all.delivered += device.delivered;
      all.grants += device.grants;
      all.energy_j += device.energy_j;
      if (device.packets > 0) jain.Add(MeanOf(device.delivered, device.packets));
    }
    Table table;
    table.Scalar("frames", frames_)
        .Scalar("packets", all.packets)
        .Scalar("delivered", all.delivered)
        .Scalar("loss", MeanOf(all.packets - all.delivered, all.packets))
        .Scalar("mean_nsd", MeanOf(all.delivered, frames_))
        .Scalar("jain", jain.value())
        .Scalar("grants", all.grants)
        .Scalar("mean_group", MeanOf(all.grants, groups_))
        .Scalar("energy_j", all.energy_j)
        .Scalar("charged_j", charged_j_)
        .Scalar("nsd_upper_bound", MeanOf(upper_bound_, has_upper_bound ? frames_ : 0));
    return table;
  }

 private:
  DeviceTallies devices_;
  int64_t frames_ = 0;
  int64_t groups_ = 0;
  int64_t upper_bound_ = 0;
  double charged_j_ = 0;
};

CellConfig CellWithPolicy(CellConfig cell, const RunOptions& options) {
  if (const auto* name = std::get_if<std::string>(&options.policy)) cell.policy = *name;
  return cell;
}

}  // namespace

std::vector<DeviceTally> DeviceTallies::InOrderOfId() const {
  std::vector<DeviceTally> rows;
  for (const auto& [device, tally] : tallies_) rows.push_back(tally);
  std::ranges::sort(rows, {}, &DeviceTally::device);
  return rows;
}

Table DeviceTallies::ToTable(const std::function<std::string(DeviceId)>& name_of) const {
  using D = DeviceTally;
  const std::vector<D> rows = InOrderOfId();
  Table table;
  table.Column("device", rows, &D::device)
      .Column("name", rows, [&](const D& row) { return name_of(row.device); })
      .Column("mean_snr_db", rows,
              [](const D& row) { return MeanOf(row.snr_sum_db, row.snr_reports); })
      .Column("packets", rows, &D::packets)
      .Column("delivered", rows, &D::delivered)
      .Column("loss", rows,
              [](const D& row) { return MeanOf(row.packets - row.delivered, row.packets); })
      .Column("delivered_bits", rows, &D::delivered_bits)
      .Column("mean_delay_slots", rows,
              [](const D& row) { return MeanOf(row.delay_sum_slots, row.delivered); })
      .Column("grants", rows, &D::grants)
      .Column("energy_j", rows, &D::energy_j);
  return table;
}

StatusOr<RunTables> RunInPaperCell(InputFactory& inputs, const RunOptions& options) {
  const Experiment& experiment = inputs.experiment();
  const CellConfig cell = CellWithPolicy(experiment.cell, options);
  PlayerSettings settings = experiment.player;
  settings.receiver.seed = experiment.seed + options.run;
  settings.keeps_grants = true;

  FrameReports reports;
  const auto* user = std::get_if<UserPolicy>(&options.policy);
  NOMA_ASSIGN_OR_RETURN(
      const auto player,
      Player::Create(cell, settings, user ? AdaptToPaperCell(*user, cell, reports) : nullptr));
  NOMA_ASSIGN_OR_RETURN(Input<SlotReport> opened, inputs.OpenPaper(options.run));
  FrameReader reader(std::move(opened));
  PaperTally tally;
  std::vector<PlayedGrant> grants;
  while (true) {
    NOMA_ASSIGN_OR_RETURN(const bool has_frame, reader.Next(reports));
    if (!has_frame) break;
    NOMA_ASSIGN_OR_RETURN(const std::vector<FrameScore> scores,
                          player->Play({&reports, 1}, /*threads=*/1));
    const FrameScore& score = scores.front();
    tally.Add(reports, score, cell.slot_seconds);
    if (options.keeps_grants) grants.insert(grants.end(), score.grants.begin(), score.grants.end());
    options.on_frame();
  }
  const OfflinePolicyInfo* const offline = FindOfflinePolicy(cell.policy);
  const Input<SlotReport>& input = reader.input();
  return RunTables{tally.Scalars(offline != nullptr && offline->proves_bounds()),
                   tally.devices().ToTable(input.name_of), PaperGrantTable(grants), input.warnings,
                   input.assumptions};
}

StatusOr<RunTables> RunInNrCell(InputFactory& inputs, const RunOptions& options) {
  const Experiment& experiment = inputs.experiment();
  const CellConfig cell = CellWithPolicy(experiment.cell, options);
  NOMA_ASSIGN_OR_RETURN(LocalNrCell local, LocalNrCell::Create(cell, /*agents=*/std::nullopt));
  if (const auto* user = std::get_if<UserPolicy>(&options.policy)) {
    local.cell().SetPolicy(AdaptToNrCell(*user, cell, local.cell().decision().time));
  }
  NOMA_ASSIGN_OR_RETURN(const Input<NrReport> input, inputs.OpenNr(options.run));

  DeviceTallies devices;
  std::vector<TimedNrGrant> grants;
  const auto on_decision = [&](const NrDecision& decision) {
    for (const NrGrant& grant : decision.grants) {
      DeviceTally& tally = devices[grant.device];
      ++tally.grants;
      tally.energy_j += DbmToWatts(grant.power_dbm) * cell.slot_seconds *
                        grant.resource.symbol_count / kSymbolsPerSlot;
      if (options.keeps_grants) grants.push_back({grant, decision.time});
    }
  };
  const auto on_fate = [&](const PacketFate& packet) {
    DeviceTally& tally = devices[packet.device];
    ++tally.packets;
    if (packet.fate != Fate::kDelivered) return;
    ++tally.delivered;
    tally.delivered_bits += 8 * packet.bytes;
    tally.delay_sum_slots += packet.delay_slots;
  };
  NrRun run({cell, experiment.radio}, experiment.seed + options.run, /*replays_feedback=*/false,
            local,
            {.on_decision = on_decision,
             .on_fate = on_fate,
             .on_result = [&](const FrameResult& /*result*/) { options.on_frame(); }});
  TallyingSource source(input, devices);
  NOMA_RETURN_IF_ERROR(run.Play(source));
  NOMA_RETURN_IF_ERROR(run.Drain());
  return RunTables{NrRunScalars(run.Result(), cell), devices.ToTable(input.name_of),
                   NrGrantTable(grants), input.warnings, input.assumptions};
}

}  // namespace noma::lab
