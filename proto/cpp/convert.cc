#include "proto/cpp/convert.h"

#include <algorithm>

#include "lib/nr/config.h"
#include "proto/cpp/columns.h"

namespace noma {
// The fields that have the same name in a message and in its struct, and always have a value.
// clang-format off
#define NOMA_PLAIN_CELL_FIELDS(F)                                                  \
  F(policy) F(slots_per_frame) F(frames_per_round) F(resource_blocks) F(max_group) \
  F(rb_bandwidth_hz) F(slot_seconds) F(reference_power_dbm) F(grant_lead_slots)    \
  F(report_hold_slots) F(sinr_margin_db) F(power_step_db) F(seed) F(decision_budget_seconds)
#define NOMA_PLAIN_RESULT_FIELDS(F)                                         \
  F(frame) F(nsd) F(packets_offered) F(failed_grants) F(late_failed_grants) \
  F(devices_without_choice) F(empty_batteries) F(skipped_slots) F(skipped_frames) F(energy_j)
#define NOMA_PLAIN_NR_FIELDS(F)                                                          \
  F(subcarrier_spacing_khz) F(prbs) F(tdd_pattern) F(half_slots) F(dmrs_symbols)         \
  F(mcs_table) F(max_transmissions) F(delay_budget_slots) F(sic_residual) F(min_mcs)     \
  F(feedback_timeout_slots)
#define NOMA_NR_TOTALS_FIELDS(F)                                                     \
  F(packets_delivered) F(packets_lost) F(decoded_bytes) F(grants) F(retransmissions) \
  F(first_transmissions) F(first_transmission_failures) F(ignored_feedback) F(feedback_timeouts)
// clang-format on

namespace {

v1::NrConfig ToProto(const NrConfig& config) {
  v1::NrConfig message;
#define NOMA_COPY(field) message.set_##field(config.field);
  NOMA_PLAIN_NR_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  if (config.max_grants_per_slot) message.set_max_grants_per_slot(*config.max_grants_per_slot);
  if (config.power_range_db) message.set_power_range_db(*config.power_range_db);
  return message;
}

NrConfig FromProto(const v1::NrConfig& message) {
  NrConfig config;
#define NOMA_COPY(field) \
  if (message.has_##field()) config.field = message.field();
  NOMA_PLAIN_NR_FIELDS(NOMA_COPY)
  NOMA_COPY(max_grants_per_slot)
  NOMA_COPY(power_range_db)
#undef NOMA_COPY
  return config;
}

// An NR cell derives these fields from its carrier. A client may give them only with the derived
// values, as GetCell returns them.
Status CheckCarrierFields(const v1::CellConfig& message, const CellConfig& config) {
  const auto check = [](std::string_view field, bool is_given, double given, double derived) {
    if (!is_given || given == derived) return OkStatus();
    return Invalid("{} is {}, but in an NR cell it follows from nr and is {}; leave it out", field,
                   given, derived);
  };
#define NOMA_CHECK_FIELD(field) check(#field, message.has_##field(), message.field(), config.field)
  return FirstError({NOMA_CHECK_FIELD(slots_per_frame), NOMA_CHECK_FIELD(slot_seconds),
                     NOMA_CHECK_FIELD(resource_blocks), NOMA_CHECK_FIELD(rb_bandwidth_hz)});
#undef NOMA_CHECK_FIELD
}

}  // namespace

v1::DeviceConfig ToProto(const DeviceConfig& config) {
  v1::DeviceConfig message;
  if (config.battery_j) message.set_battery_j(*config.battery_j);
  if (config.max_power_dbm) message.set_max_power_dbm(*config.max_power_dbm);
  message.set_power_levels(config.power_levels);
  return message;
}

DeviceConfig FromProto(const v1::DeviceConfig& message, const DeviceConfig& defaults) {
  DeviceConfig config = defaults;
  if (message.has_battery_j()) config.battery_j = message.battery_j();
  if (message.has_max_power_dbm()) config.max_power_dbm = message.max_power_dbm();
  if (message.has_power_levels()) config.power_levels = message.power_levels();
  return config;
}

v1::CellConfig ToProto(const CellConfig& config) {
  v1::CellConfig message;
#define NOMA_COPY(field) message.set_##field(config.field);
  NOMA_PLAIN_CELL_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  if (config.min_power_dbm) message.set_min_power_dbm(*config.min_power_dbm);
  if (config.default_power_dbm) message.set_default_power_dbm(*config.default_power_dbm);
  *message.mutable_device_defaults() = ToProto(config.device_defaults);
  message.set_charge(config.charge == Charge::kGrant ? v1::CHARGE_GRANT : v1::CHARGE_CHOICE);
  if (config.nr) *message.mutable_nr() = ToProto(*config.nr);
  return message;
}

StatusOr<CellConfig> FromProto(const v1::CellConfig& message) {
  CellConfig config;
#define NOMA_COPY(field) \
  if (message.has_##field()) config.field = message.field();
  NOMA_PLAIN_CELL_FIELDS(NOMA_COPY)
  NOMA_COPY(min_power_dbm)
  NOMA_COPY(default_power_dbm)
#undef NOMA_COPY
  config.device_defaults = FromProto(message.device_defaults());
  if (!v1::Charge_IsValid(message.charge())) {
    return Invalid("charge is {}; it must be CHARGE_CHOICE or CHARGE_GRANT", int{message.charge()});
  }
  if (message.charge() == v1::CHARGE_GRANT) config.charge = Charge::kGrant;
  if (!message.has_nr()) return config;
  config.nr = FromProto(message.nr());
  config = WithCarrierFields(config);
  if (const Status status = CheckCarrierFields(message, config); !status.ok()) {
    // An invalid carrier is reported first, since the other fields are derived from it.
    return FirstError({ValidateNrCell(config, CellLimits()), status});
  }
  return config;
}

StatusOr<CellConfig> NextConfigOf(const v1::Cell& cell) {
  return FromProto(cell.has_pending_config() ? cell.pending_config() : cell.config());
}

v1::SlotTime ToProto(SlotTime time) {
  v1::SlotTime message;
  message.set_frame(time.frame);
  message.set_slot(time.slot);
  return message;
}

SlotTime FromProto(const v1::SlotTime& message) { return {message.frame(), message.slot()}; }

void ToProto(const std::vector<Feedback>& feedback_list, FeedbackMessages& messages) {
  for (const Feedback& feedback : feedback_list) {
    v1::DecodeFeedback& out = *messages.Add();
    out.set_device_id(feedback.device);
    out.set_frame(feedback.granted_for.frame);
    out.set_slot(feedback.granted_for.slot);
    out.set_result(feedback.decoded ? v1::DECODE_RESULT_DECODED : v1::DECODE_RESULT_FAILED);
    if (feedback.retry_power_dbm) out.set_retry_power_dbm(*feedback.retry_power_dbm);
  }
}

Status FromProto(const FeedbackMessages& messages, std::vector<Feedback>& feedback_list) {
  feedback_list.clear();
  for (const v1::DecodeFeedback& in : messages) {
    if (in.result() != v1::DECODE_RESULT_DECODED && in.result() != v1::DECODE_RESULT_FAILED) {
      return Invalid(
          "feedback[{}]: result is {}; it must be DECODE_RESULT_DECODED or DECODE_RESULT_FAILED",
          feedback_list.size(), int{in.result()});
    }
    feedback_list.push_back(
        {in.device_id(), {in.frame(), in.slot()}, in.result() == v1::DECODE_RESULT_DECODED});
    if (in.has_retry_power_dbm()) feedback_list.back().retry_power_dbm = in.retry_power_dbm();
  }
  return OkStatus();
}

void ToProto(const SlotReport& report, v1::SlotReport& message) {
  message.Clear();
  message.set_frame(report.time.frame);
  message.set_slot(report.time.slot);
  message.set_ends_frame(report.ends_frame);
  for (const Packet& packet : report.packets) {
    v1::Packet& out = *message.add_packets();
    out.set_device_id(packet.device);
    out.set_bits(packet.bits);
    out.set_deadline_slot(packet.deadline_slot);
    if (packet.power_dbm) out.set_power_dbm(*packet.power_dbm);
  }
  for (const ChannelReport& channel : report.channels) {
    v1::ChannelReport& out = *message.add_channels();
    if (channel.rb) out.set_rb(*channel.rb);
    CopyColumn(channel.devices, *out.mutable_device_ids());
    CopyColumn(channel.snr_db, *out.mutable_snr_db());
  }
  ToProto(report.feedback, *message.mutable_feedback());
}

Status FromProto(const v1::SlotReport& message, SlotReport& report) {
  report.time = {message.frame(), message.slot()};
  report.ends_frame = message.ends_frame();
  report.packets.resize(message.packets_size());
  for (int i = 0; i < message.packets_size(); ++i) {
    const v1::Packet& in = message.packets(i);
    Packet& packet = report.packets[i];
    packet = {in.device_id(), in.bits(), in.deadline_slot()};
    if (in.has_power_dbm()) packet.power_dbm = in.power_dbm();
  }
  report.channels.resize(message.channels_size());
  for (int i = 0; i < message.channels_size(); ++i) {
    const v1::ChannelReport& in = message.channels(i);
    ChannelReport& channel = report.channels[i];
    channel.rb = in.has_rb() ? std::optional(in.rb()) : std::nullopt;
    CopyColumn(in.device_ids(), channel.devices);
    CopyColumn(in.snr_db(), channel.snr_db);
  }
  return FromProto(message.feedback(), report.feedback);
}

void ToProto(const Decision& decision, v1::SlotDecision& message) {
  message.Clear();
  message.set_frame(decision.time.frame);
  message.set_slot(decision.time.slot);
  v1::Group* group = nullptr;
  for (const Grant& grant : decision.grants) {
    if (group == nullptr || group->rb() != grant.rb) {
      group = message.add_groups();
      group->set_rb(grant.rb);
    }
    v1::Grant& out = *group->add_grants();
    out.set_device_id(grant.device);
    out.set_power_dbm(grant.power_dbm);
    out.set_sinr_db(grant.sinr_db);
    out.set_bits(grant.bits);
  }
}

void FromProto(const v1::SlotDecision& message, Decision& decision) {
  decision.time = {message.frame(), message.slot()};
  decision.grants.clear();
  for (const v1::Group& group : message.groups()) {
    int order = 0;
    for (const v1::Grant& in : group.grants()) {
      decision.grants.push_back(
          {group.rb(), order++, in.device_id(), in.power_dbm(), in.sinr_db(), in.bits()});
    }
  }
}

// The two enums list the same outcomes, and the message's has UNSPECIFIED in front.
static_assert(static_cast<int>(Outcome::kNoPacket) + 1 == v1::OUTCOME_NO_PACKET &&
              static_cast<int>(Outcome::kServed) + 1 == v1::OUTCOME_SERVED &&
              static_cast<int>(Outcome::kExpired) + 1 == v1::OUTCOME_EXPIRED);

v1::FrameResult ToProto(FrameResult result) {
  v1::FrameResult message;
#define NOMA_COPY(field) message.set_##field(result.field);
  NOMA_PLAIN_RESULT_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  message.set_packets_expired(result.packets_expired());
  if (result.nr) {
#define NOMA_COPY(field) message.mutable_nr()->set_##field(result.nr->field);
    NOMA_NR_TOTALS_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  }
  const auto by_id = [](const DeviceResult& a, const DeviceResult& b) {
    return a.device < b.device;
  };
  if (!std::is_sorted(result.devices.begin(), result.devices.end(), by_id)) {
    std::sort(result.devices.begin(), result.devices.end(), by_id);
  }
  for (const DeviceResult& device : result.devices) {
    v1::DeviceResults& out = *message.mutable_devices();
    out.add_device_ids(device.device);
    out.add_outcomes(static_cast<v1::Outcome>(static_cast<int>(device.outcome) + 1));
    out.add_battery_j(device.battery_j);
    out.add_choice_applied(device.choice_applied);
  }
  return message;
}

StatusOr<FrameResult> FromProto(const v1::FrameResult& message) {
  FrameResult result;
#define NOMA_COPY(field) result.field = message.field();
  NOMA_PLAIN_RESULT_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  if (message.has_nr()) {
    result.nr.emplace();
#define NOMA_COPY(field) result.nr->field = message.nr().field();
    NOMA_NR_TOTALS_FIELDS(NOMA_COPY)
#undef NOMA_COPY
  }
  const v1::DeviceResults& in = message.devices();
  const int size = in.device_ids_size();
  if (in.outcomes_size() != size || in.battery_j_size() != size ||
      in.choice_applied_size() != size) {
    return Invalid("the columns of devices in frame {} differ in length", message.frame());
  }
  result.devices.reserve(size);
  for (int i = 0; i < size; ++i) {
    if (in.outcomes(i) < v1::OUTCOME_NO_PACKET || in.outcomes(i) > v1::OUTCOME_EXPIRED) {
      return Invalid("outcomes[{}] in frame {} is {}", i, message.frame(), int{in.outcomes(i)});
    }
    if (i > 0 && in.device_ids(i) <= in.device_ids(i - 1)) {
      return Invalid("device_ids in frame {} do not ascend at {}", message.frame(),
                     in.device_ids(i));
    }
    result.devices.push_back({in.device_ids(i), in.battery_j(i),
                              static_cast<Outcome>(in.outcomes(i) - 1), in.choice_applied(i)});
  }
  return result;
}

void CopyTotals(const v1::FrameResult& result, v1::FrameResult& copy) {
  copy.Clear();
#define NOMA_COPY(field) copy.set_##field(result.field());
  NOMA_PLAIN_RESULT_FIELDS(NOMA_COPY)
  NOMA_COPY(packets_expired)
#undef NOMA_COPY
  if (result.has_nr()) *copy.mutable_nr() = result.nr();
}

StatusOr<PowerPlan> FromProto(const v1::ChoosePowersRequest& message) {
  PowerPlan plan{.first_frame = message.first_frame(), .frames = message.frame_count()};
  CopyColumn(message.device_ids(), plan.devices);
  plan.levels.reserve(message.levels_size());
  for (const uint32_t level : message.levels()) {
    if (level > kMaxPowerLevels) {
      return Invalid("levels[{}] is {}, more than any device has", plan.levels.size(), level);
    }
    plan.levels.push_back(level);
  }
  return plan;
}

}  // namespace noma
