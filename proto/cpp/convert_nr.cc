#include "proto/cpp/convert_nr.h"

#include <tuple>

#include "proto/cpp/columns.h"

namespace noma {
namespace {

void ToProto(const ByteColumns& columns, v1::NrBytes& message) {
  CopyColumn(columns.devices, *message.mutable_device_ids());
  CopyColumn(columns.bytes, *message.mutable_bytes());
}

void FromProto(const v1::NrBytes& message, ByteColumns& columns) {
  CopyColumn(message.device_ids(), columns.devices);
  CopyColumn(message.bytes(), columns.bytes);
}

auto SettingsGivenIn(const DeviceUpdate& update) {
  return std::tuple(update.reset, update.settings.delay_budget_slots.has_value(),
                    update.settings.weight.has_value(), update.settings.power_dbm.has_value());
}

}  // namespace

size_t ToProto(std::span<const DeviceUpdate> updates, v1::NrDeviceSettings& message) {
  message.Clear();
  for (const DeviceUpdate& update : updates) {
    if (SettingsGivenIn(update) != SettingsGivenIn(updates.front())) break;
    const DeviceSettings& settings = update.settings;
    message.set_reset(update.reset);
    message.add_device_ids(update.device);
    if (settings.delay_budget_slots) message.add_delay_budget_slots(*settings.delay_budget_slots);
    if (settings.weight) message.add_weights(*settings.weight);
    if (settings.power_dbm) message.add_power_dbm(*settings.power_dbm);
  }
  return message.device_ids_size();
}

Status FromProto(const v1::NrDeviceSettings& message, std::vector<DeviceUpdate>& updates) {
  const int devices = message.device_ids_size();
  for (const auto& [column, size] :
       {std::pair("delay_budget_slots", message.delay_budget_slots_size()),
        std::pair("weights", message.weights_size()),
        std::pair("power_dbm", message.power_dbm_size())}) {
    if (size == 0 || size == devices) continue;
    return Invalid("settings: device_ids has {} values and {} has {}; give one for each, or none",
                   devices, column, size);
  }
  updates.clear();
  for (int i = 0; i < devices; ++i) {
    updates.push_back({.device = message.device_ids(i), .reset = message.reset()});
    DeviceSettings& settings = updates.back().settings;
    if (!message.delay_budget_slots().empty())
      settings.delay_budget_slots = message.delay_budget_slots(i);
    if (!message.weights().empty()) settings.weight = message.weights(i);
    if (!message.power_dbm().empty()) settings.power_dbm = message.power_dbm(i);
  }
  return OkStatus();
}

void ToProto(const NrReport& report, v1::NrSlotReport& message) {
  message.set_frame(report.time.frame);
  message.set_slot(report.time.slot);
  message.set_ends_frame(report.ends_frame);
  ToProto(report.arrivals, *message.mutable_arrivals());
  ToProto(report.buffers, *message.mutable_buffers());
  CopyColumn(report.channels.devices, *message.mutable_channels()->mutable_device_ids());
  CopyColumn(report.channels.snr_db, *message.mutable_channels()->mutable_snr_db());
  message.clear_feedback();
  ToProto(report.feedback, *message.mutable_feedback());
  message.clear_settings();
}

Status FromProto(const v1::NrSlotReport& message, NrReport& report) {
  report.time = {message.frame(), message.slot()};
  report.ends_frame = message.ends_frame();
  FromProto(message.arrivals(), report.arrivals);
  FromProto(message.buffers(), report.buffers);
  CopyColumn(message.channels().device_ids(), report.channels.devices);
  CopyColumn(message.channels().snr_db(), report.channels.snr_db);
  NOMA_RETURN_IF_ERROR(FromProto(message.settings(), report.updates));
  return FromProto(message.feedback(), report.feedback);
}

void ToProto(const NrDecision& decision, v1::NrSlotDecision& message) {
  message.Clear();
  message.set_frame(decision.time.frame);
  message.set_slot(decision.time.slot);
  ForEachGroup(decision.grants, [&](std::span<const NrGrant> grants) {
    const NrResource& resource = grants.front().resource;
    v1::NrGroup& group = *message.add_groups();
    group.set_first_prb(resource.first_prb);
    group.set_prb_count(resource.prb_count);
    group.set_first_symbol(resource.first_symbol);
    group.set_symbol_count(resource.symbol_count);
    for (const NrGrant& grant : grants) {
      v1::NrGrant& out = *group.add_grants();
      out.set_device_id(grant.device);
      out.set_mcs(grant.mcs);
      out.set_tbs_bits(grant.tbs_bits);
      out.set_power_dbm(grant.power_dbm);
      out.set_dmrs_port(grant.dmrs_port);
      out.set_harq_id(grant.harq_id);
      out.set_transmission(grant.transmission);
      out.set_sinr_db(grant.sinr_db);
    }
  });
}

void FromProto(const v1::NrSlotDecision& message, NrDecision& decision) {
  decision.time = {message.frame(), message.slot()};
  decision.grants.clear();
  for (const v1::NrGroup& group : message.groups()) {
    const NrResource resource{group.first_prb(), group.prb_count(), group.first_symbol(),
                              group.symbol_count()};
    int order = 0;
    for (const v1::NrGrant& in : group.grants()) {
      decision.grants.push_back({resource, order++, in.device_id(), in.mcs(), in.tbs_bits(),
                                 in.power_dbm(), in.dmrs_port(), in.harq_id(), in.transmission(),
                                 in.sinr_db()});
    }
  }
}

v1::NrLinkEstimate ToProto(const LinkEstimate& estimate) {
  v1::NrLinkEstimate message;
  message.set_snr_offset_db(estimate.snr_offset_db);
  message.set_decoder_loss_db(estimate.decoder_loss_db);
  message.set_snr_error_db(estimate.snr_error_db);
  message.set_sic_residual(estimate.sic_residual);
  message.set_combining_gain(estimate.combining_gain);
  return message;
}

LinkEstimate FromProto(const v1::NrLinkEstimate& message) {
  return {message.snr_offset_db(), message.decoder_loss_db(), message.snr_error_db(),
          message.sic_residual(), message.combining_gain()};
}

v1::StoredNrDevice ToProto(const NrDeviceState& state) {
  v1::StoredNrDevice message;
  const DeviceSettings& settings = state.settings;
  if (settings.delay_budget_slots) message.set_delay_budget_slots(*settings.delay_budget_slots);
  if (settings.weight) message.set_weight(*settings.weight);
  if (settings.power_dbm) message.set_power_dbm(*settings.power_dbm);
  if (state.snr_db) message.set_snr_db(*state.snr_db);
  message.set_snr_offset_db(state.snr_offset_db);
  return message;
}

NrDeviceState FromProto(const v1::StoredNrDevice& message) {
  NrDeviceState state{.snr_offset_db = message.snr_offset_db()};
  DeviceSettings& settings = state.settings;
  if (message.has_delay_budget_slots()) settings.delay_budget_slots = message.delay_budget_slots();
  if (message.has_weight()) settings.weight = message.weight();
  if (message.has_power_dbm()) settings.power_dbm = message.power_dbm();
  if (message.has_snr_db()) state.snr_db = message.snr_db();
  return state;
}

}  // namespace noma
