#include "tests/support/cell_exercise.h"

#include <map>

#include "lib/radio/group_checker.h"
#include "tests/support/message_maker.h"

namespace noma {
namespace {

#define NOMA_REQUIRE(condition) \
  if (!(condition)) return absl::InternalError("broken: " #condition)

// What the grants must be consistent with, worked out from the accepted messages alone.
class Auditor {
 public:
  void OnRegister(std::span<const DeviceId> ids, const DeviceConfig& config) {
    for (const DeviceId id : ids) registered_[id] = config;
  }

  void OnRemove(std::span<const DeviceId> ids) {
    for (const DeviceId id : ids) {
      if (const auto node = packets_.extract(id)) departed_.push_back(node.mapped());
      registered_.erase(id);
      accounts_.erase(id);
      std::erase_if(snrs_, [id](const auto& entry) { return entry.first.first == id; });
    }
  }

  Status OnSlot(const SlotReport& report, const CellConfig& config, const Decision& decision) {
    MoveTo(report.time, config);
    for (const Feedback& feedback : report.feedback) {
      const auto found = packets_.find(feedback.device);
      if (!feedback.decoded && found != packets_.end() &&
          found->second.granted_for == feedback.granted_for) {
        found->second.granted_for.reset();
      }
    }
    for (const Packet& packet : report.packets) packets_[packet.device] = {packet};
    for (const bool names_a_block : {false, true}) {
      for (const ChannelReport& channel : report.channels) {
        if (channel.rb.has_value() == names_a_block) StoreSnrs(channel, config);
      }
    }
    // An agent pays when the frame opens and may transmit after registering again, so the bound is
    // the largest battery that the device has had in this round.
    NoteCapacities(config);

    std::map<int, std::vector<Transmission>> groups;
    for (const Grant& grant : decision.grants) {
      NOMA_REQUIRE(grant.decode_order == std::ssize(groups[grant.rb]));
      NOMA_ASSIGN_OR_RETURN(groups[grant.rb].emplace_back(), OnGrant(grant, decision.time, config));
    }
    for (const auto& [rb, group] : groups)
      NOMA_RETURN_IF_ERROR(CheckGroup(group, config.max_group));
    return OkStatus();
  }

  Status OnResult(const FrameResult& result) const {
    int served = 0;
    for (const auto& [id, packet] : packets_) served += packet.granted_for ? 1 : 0;
    for (const Waiting& packet : departed_) served += packet.granted_for ? 1 : 0;
    NOMA_REQUIRE(result.nsd == served);
    NOMA_REQUIRE(result.packets_offered == std::ssize(packets_) + std::ssize(departed_));
    NOMA_REQUIRE(std::isfinite(result.energy_j) && result.energy_j >= 0);
    for (const DeviceResult& device : result.devices) NOMA_REQUIRE(device.battery_j >= 0);
    return OkStatus();
  }

 private:
  struct Waiting {
    Packet packet;
    std::optional<SlotTime> granted_for;
  };
  struct ReportedSnr {
    float snr_db;
    double at_slot;
  };
  struct Account {
    double capacity_j = 0;
    double transmitted_j = 0;
  };

  void MoveTo(SlotTime time, const CellConfig& config) {
    if (time.frame != now_.frame) {
      packets_.clear();
      departed_.clear();
    }
    if (time.frame / config.frames_per_round != now_.frame / config.frames_per_round)
      accounts_.clear();
    const FrameNumber frames = std::min<FrameNumber>(time.frame - now_.frame, 1000);
    slots_passed_ += static_cast<double>(frames) * config.slots_per_frame + time.slot - now_.slot;
    now_ = time;
  }

  void StoreSnrs(const ChannelReport& channel, const CellConfig& config) {
    for (int rb = 0; rb < config.resource_blocks; ++rb) {
      for (size_t i = 0; i < channel.devices.size() && channel.rb.value_or(rb) == rb; ++i) {
        snrs_[{channel.devices[i], rb}] = {channel.snr_db[i], slots_passed_};
      }
    }
  }

  void NoteCapacities(const CellConfig& config) {
    const auto note = [&](DeviceId id, const DeviceConfig& device) {
      accounts_[id].capacity_j =
          std::max(accounts_[id].capacity_j, device.battery_j.value_or(INFINITY));
    };
    for (const auto& [id, device] : registered_) note(id, device);
    for (const auto& [id, packet] : packets_) {
      if (!registered_.contains(id)) note(id, config.device_defaults);
    }
  }

  StatusOr<Transmission> OnGrant(const Grant& grant, SlotTime time, const CellConfig& config) {
    NOMA_REQUIRE(packets_.contains(grant.device) && snrs_.contains({grant.device, grant.rb}));
    Waiting& waiting = packets_[grant.device];
    const ReportedSnr& reported = snrs_[{grant.device, grant.rb}];
    NOMA_REQUIRE(!waiting.granted_for && time.slot < waiting.packet.deadline_slot);
    NOMA_REQUIRE(slots_passed_ - reported.at_slot <= config.report_hold_slots);
    NOMA_REQUIRE(grant.power_dbm >= config.min_power_dbm.value_or(-INFINITY) - 1e-3);
    NOMA_REQUIRE(config.power_step_db == 0 ||
                 std::abs(std::remainder(grant.power_dbm, config.power_step_db)) < 1e-3);
    waiting.granted_for = time;

    Account& account = accounts_[grant.device];
    account.transmitted_j += std::pow(10, (grant.power_dbm - 30) / 10) * config.slot_seconds;
    NOMA_REQUIRE(account.transmitted_j <= account.capacity_j * 1.0002);
    const double need = std::exp2(grant.bits / (config.rb_bandwidth_hz * config.slot_seconds)) - 1;
    return Transmission{grant.device,
                        reported.snr_db + (grant.power_dbm - config.reference_power_dbm),
                        10 * std::log10(need) + config.sinr_margin_db};
  }

  SlotTime now_;
  double slots_passed_ = 0;
  std::map<DeviceId, DeviceConfig> registered_;
  std::map<DeviceId, Waiting> packets_;
  std::vector<Waiting> departed_;  // Of devices removed in this frame.
  std::map<std::pair<DeviceId, int>, ReportedSnr> snrs_;
  std::map<DeviceId, Account> accounts_;
};

// `twin_` is sent only the messages that `cell_` accepted, so they differ if a refusal had an
// effect.
class Exercise {
 public:
  Exercise(const CellConfig& config, const CellLimits& limits)
      : cell_(*Cell::Create(config, limits)), twin_(*Cell::Create(config, limits)) {}

  Status Step(MessageMaker& maker) {
    switch (maker.Below(16)) {
      case 0:
        return Send([config = maker.Config()](Cell& cell) { return cell.Update(config); }).status();
      case 1:
        return Register(maker.Ids(3), maker);
      case 2:
        return Remove(maker.Ids(8));
      case 3:
      case 4:
        return Send([plan = maker.Plan(cell_)](Cell& cell) { return cell.Choose(plan).status(); })
            .status();
      default:
        return Schedule(maker.Report(cell_));
    }
  }

  ExerciseCounts counts;

 private:
  // Tells whether the message was accepted.
  template <typename Call>
  StatusOr<bool> Send(const Call& call) {
    const bool is_accepted = call(cell_).ok();
    counts.refusals += is_accepted ? 0 : 1;
    NOMA_REQUIRE(!is_accepted || call(twin_).ok());
    NOMA_REQUIRE(cell_.devices().roster().size() == twin_.devices().roster().size());
    return is_accepted;
  }

  Status Register(const std::vector<DeviceId>& ids, MessageMaker& maker) {
    const DeviceConfig config = maker.Device();
    NOMA_ASSIGN_OR_RETURN(const bool is_accepted,
                          Send([&](Cell& cell) { return cell.Register(ids, config); }));
    if (is_accepted) auditor_.OnRegister(ids, config);
    return OkStatus();
  }

  Status Remove(const std::vector<DeviceId>& ids) {
    NOMA_REQUIRE(cell_.Remove(ids) == twin_.Remove(ids));
    auditor_.OnRemove(ids);
    return OkStatus();
  }

  Status Schedule(const SlotReport& report) {
    NOMA_ASSIGN_OR_RETURN(const bool is_accepted,
                          Send([&](Cell& cell) { return cell.Schedule(report); }));
    NOMA_REQUIRE(cell_.decision() == twin_.decision());
    if (!is_accepted || cell_.was_repeat()) return OkStatus();
    const std::span<const FrameResult> closed = cell_.closed_frames();
    NOMA_REQUIRE(std::equal(closed.begin(), closed.end(), twin_.closed_frames().begin(),
                            twin_.closed_frames().end()));

    for (const FrameResult& result : closed) {
      counts.empty_batteries += result.empty_batteries;
      if (result.frame < report.time.frame) NOMA_RETURN_IF_ERROR(auditor_.OnResult(result));
    }
    counts.grants += std::ssize(cell_.decision().grants);
    NOMA_RETURN_IF_ERROR(auditor_.OnSlot(report, cell_.config(), cell_.decision()));
    return cell_.frame_is_open() ? OkStatus() : auditor_.OnResult(closed.back());
  }

  Cell cell_;
  Cell twin_;
  Auditor auditor_;
};

}  // namespace

StatusOr<ExerciseCounts> ExerciseCell(std::span<const uint8_t> bytes) {
  const CellLimits limits{.devices = 10};
  MessageMaker maker(bytes);
  const CellConfig config = maker.Config();
  Exercise exercise(Validate(config, limits).ok() ? config : CellConfig{.frames_per_round = 3},
                    limits);
  for (int step = 0; !maker.is_spent(); ++step)
    NOMA_RETURN_IF_ERROR(At(fmt::format("step {}", step), exercise.Step(maker)));
  return exercise.counts;
}

}  // namespace noma
