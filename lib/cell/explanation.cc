#include "lib/cell/explanation.h"

#include <cmath>

#include "lib/base/text.h"

namespace noma {
namespace {

// Lower than any measured SNR, and higher than a typical received power in dBm.
constexpr float kLeastPlausibleSnrDb = -50;
constexpr double kLeastPlausibleBandwidthHz = 100;

// Radios send 0.001 to 2 W, and 0 dBm is a usual setting.
bool LooksLikeWatts(double power_dbm) { return power_dbm > 0 && power_dbm <= 2; }

std::string CountOfSlots(int64_t slots) { return CountOf(slots, "slot"); }

std::string ExplainMissingReport(const DeviceStory& story, const CellConfig& config) {
  if (!story.snr) {
    return "the cell has never had an SNR for it. Put its SNR in the reports, under the same id as "
           "its packets.";
  }
  if (config.nr) return "the cell had no SNR for it at the time. It has one now.";
  return fmt::format(
      "the cell had no current SNR for it. An SNR holds for its own slot and {} more, and the last "
      "is {} old: report it in every slot, or raise report_hold_slots.",
      config.report_hold_slots, CountOfSlots(story.snr->age_slots.value_or(0)));
}

std::string RemedyForWeakChannel(const DeviceStory& story, const CellConfig& config) {
  if (story.snr && story.snr->snr_db <= kLeastPlausibleSnrDb) {
    return fmt::format(
        "Its snr_db of {:.1f} looks like an RSRP or another power in dBm: subtract the noise power "
        "from it.",
        story.snr->snr_db);
  }
  if (config.nr) return "It needs a better link, more power, less data or a longer delay budget.";
  if (config.rb_bandwidth_hz < kLeastPlausibleBandwidthHz) {
    return fmt::format("rb_bandwidth_hz is {}, which looks like MHz or kHz: give it in Hz.",
                       config.rb_bandwidth_hz);
  }
  const double symbols = config.rb_bandwidth_hz * config.slot_seconds;
  constexpr double kMostPlausibleBitsPerSymbol = 12;
  if (story.counts.shortfall.bits > kMostPlausibleBitsPerSymbol * symbols) {
    return fmt::format(
        "A block has only {:g} symbols (rb_bandwidth_hz times slot_seconds), and a packet must fit "
        "in one: check those two, send smaller packets, or use an NR cell.",
        symbols);
  }
  return "It needs a better link, more power or smaller packets.";
}

std::string DescribeShortfall(const DeviceStory& story, const CellConfig& config) {
  const Shortfall& shortfall = story.counts.shortfall;
  if (shortfall.power_dbm == kSilentDbm) return "it was silent";
  const std::string data =
      config.nr ? fmt::format("its {} queued bytes within the delay budget", shortfall.bits / 8)
                : fmt::format("its {} bits", shortfall.bits);
  if (shortfall.snr_db > kMaxAbsSnrDb) return fmt::format("no SNR could carry {}", data);
  return fmt::format("at {:.1f} dBm its SNR was {:.1f} dB too low to carry {}", shortfall.power_dbm,
                     shortfall.snr_db, data);
}

std::string RemedyForEmptyBattery(const DeviceStory& story, const CellConfig& config) {
  if (!story.config.battery_j) return "Its battery has no limit now.";
  return fmt::format(
      "Its {:g} J must last {} frames, and pay for one slot at {:.1f} dBm or ten at {:.1f}: raise "
      "battery_j, or send less often{}.",
      *story.config.battery_j, config.frames_per_round,
      WattsToDbm(*story.config.battery_j / config.slot_seconds),
      WattsToDbm(*story.config.battery_j / config.slot_seconds / 10),
      config.charge == Charge::kChoice && !config.nr
          ? " (with charge=grant, only grants cost energy)"
          : "");
}

std::string RemedyForLowPower(const DeviceStory& story, const CellConfig& config) {
  const Shortfall& shortfall = story.counts.shortfall;
  const bool has_battery = std::isfinite(story.battery_j);
  const double needed_dbm =
      PolicySettingsOf(config).power_grid.AtLeast(shortfall.power_dbm + shortfall.snr_db);
  if (shortfall.power_dbm != kSilentDbm && !LooksLikeWatts(shortfall.power_dbm) &&
      needed_dbm > story.config.max_power_dbm.value_or(kInfinity)) {
    return fmt::format("It needs {:.1f} dBm, and its max_power_dbm is {:g}.", needed_dbm,
                       *story.config.max_power_dbm);
  }
  if (story.has_agent) {
    return fmt::format("Its agent chooses the level, which {} scale{}.",
                       has_battery ? "battery_j and power_levels" : "max_power_dbm",
                       has_battery ? "" : "s");
  }
  if (shortfall.power_dbm == kSilentDbm) {
    return config.min_power_dbm ? fmt::format(
                                      "Any power under min_power_dbm, {:g}, is silence: raise its "
                                      "power_dbm or default_power_dbm.",
                                      *config.min_power_dbm)
                                : "Its power_dbm is minus infinity: give it a finite one.";
  }
  if (LooksLikeWatts(shortfall.power_dbm) && !has_battery) {
    return fmt::format("Powers are in dBm: if {0:g} is in watts, give {1:.1f}.",
                       shortfall.power_dbm, WattsToDbm(shortfall.power_dbm));
  }
  return fmt::format("Raise its power to {:.1f} dBm{}.", std::ceil(10 * needed_dbm - 1e-3) / 10,
                     has_battery ? ", with default_power_dbm or a larger battery_j" : "");
}

std::string ExplainShortDeadline(const DeviceStory& story, const CellConfig& config) {
  if (!config.nr) {
    return fmt::format(
        "its deadline came no later than the first slot that a grant could reach, {} after the "
        "arrival. Give a later deadline_slot, or lower grant_lead_slots.",
        CountOfSlots(config.grant_lead_slots));
  }
  const std::string budget =
      CountOfSlots(story.delay_budget_slots.value_or(config.nr->delay_budget_slots));
  if (const uint32_t bits = story.counts.shortfall.bits; bits > 0) {
    return fmt::format(
        "its {} queued bytes are more than all {} PRBs carry within its delay budget of {}. Send "
        "less, or raise prbs; a longer delay_budget_slots helps only if the data comes in bursts.",
        bits / 8, config.nr->prbs, budget);
  }
  return fmt::format(
      "it had no grant in time, with no other device in its way. Its delay budget of {}, less the "
      "grant lead of {}, held too few uplink slots of the pattern {}, or its buffer level fell "
      "sooner: raise the budget, in the device too.",
      budget, config.grant_lead_slots,
      config.nr->tdd_pattern.empty() ? "U" : config.nr->tdd_pattern);
}

std::string ExplainDecodeFailures(const DeviceStory& story, const CellConfig& config) {
  const DeviceCounts& counts = story.counts;
  return fmt::format(
      "its grants failed to decode ({} of its last {} {}transmissions). {}", counts.grants.failures,
      counts.grants.transmissions, config.nr ? "first " : "",
      config.nr
          ? "If nearly all fail, check its reported SNR and that it hears its grants; if not, "
            "lower the load or raise delay_budget_slots, to leave room for retransmissions."
          : "Check its reported SNR, or raise sinr_margin_db.");
}

std::string ExplainCrowding(const CellConfig& config) {
  const char* const cause =
      "it could have been served alone, but was crowded out by other devices.";
  if (config.nr) {
    return fmt::format("{} Lower the load, or raise prbs (now {}) or its weight{}.", cause,
                       config.nr->prbs,
                       config.policy == "bms-power" ? "" : "; bms-power carries the most");
  }
  return fmt::format(
      "{} A slot serves at most {}: raise resource_blocks or max_group, or give later deadlines{}.",
      cause, config.resource_blocks * config.max_group,
      config.policy == "bms-fair" ? "" : "; bms-fair takes turns");
}

std::string ExplainReason(const DeviceStory& story, const CellConfig& config) {
  switch (story.counts.main_reason) {
    case LossReason::kNoChannelReport:
      return ExplainMissingReport(story, config);
    case LossReason::kWeakChannel:
      return fmt::format("its channel is too weak: {}. {}", DescribeShortfall(story, config),
                         RemedyForWeakChannel(story, config));
    case LossReason::kLowPower:
      return fmt::format("its power is too low: {}. {}", DescribeShortfall(story, config),
                         RemedyForLowPower(story, config));
    case LossReason::kEmptyBattery:
      return fmt::format("its battery was empty: {}. {}", DescribeShortfall(story, config),
                         RemedyForEmptyBattery(story, config));
    case LossReason::kDecodeFailures:
      return ExplainDecodeFailures(story, config);
    case LossReason::kNoFeedback:
      return fmt::format(
          "the CRC results of its grants did not come in time. Send feedback for every grant, "
          "decoded or not, soon after its slot; the cell waits {} (feedback_timeout_slots).",
          CountOfSlots(config.nr.value_or(NrConfig()).feedback_timeout_slots));
    case LossReason::kShortDeadline:
      return ExplainShortDeadline(story, config);
    default:
      return ExplainCrowding(config);
  }
}

std::string DescribeLossless(const DeviceStory& story) {
  const DeviceCounts& counts = story.counts;
  if (story.offered == 0) return "has had no packet since the server started or the cell was made.";
  if (counts.delivered == 0) {
    return fmt::format("has {} waiting, and none lost yet{}.",
                       story.offered == 1 ? "1 packet" : fmt::format("{} packets", story.offered),
                       story.snr ? "" : ", but the cell has no SNR for it");
  }
  return fmt::format("has lost no packet: {} of {} delivered, with a mean delay of {:.1f} slots.",
                     counts.delivered, story.offered, counts.mean_delay_slots);
}

}  // namespace

std::string Explain(const DeviceStory& story, const CellConfig& config) {
  const DeviceCounts& counts = story.counts;
  // A gNB's logs give RNTIs in hexadecimal.
  const bool may_be_rnti = config.nr && story.device > UINT8_MAX && story.device <= UINT16_MAX;
  const std::string device =
      may_be_rnti ? fmt::format("{0} ({0:#06x})", story.device) : fmt::format("{}", story.device);
  if (counts.lost == 0) return fmt::format("Device {} {}", device, DescribeLossless(story));
  const auto reasons = std::ranges::count_if(counts.recent_losses, [](int n) { return n > 0; });
  return fmt::format("Device {} lost {} of {}{} because {}", device, counts.lost,
                     CountOf(story.offered, "packet"), reasons > 1 ? ", mostly" : "",
                     ExplainReason(story, config));
}

}  // namespace noma
