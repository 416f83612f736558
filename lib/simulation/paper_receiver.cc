#include "lib/simulation/paper_receiver.h"

#include <algorithm>
#include <array>

#include "lib/base/random.h"
#include "lib/base/text.h"
#include "lib/radio/sinr.h"

namespace noma {

Status Validate(const ReceiverConfig& config) {
  NOMA_RETURN_IF_ERROR(CheckRange("--estimation-error-db", config.estimation_error_db, 0, 30));
  return CheckRange("--cancellation-residual", config.cancellation_residual, 0, 1);
}

SettingTable<ReceiverConfig> ReceiverSettings() {
  static constexpr std::array kReceiverSettings = {
      FieldSetting<ReceiverConfig, &ReceiverConfig::estimation_error_db>(
          "estimation-error-db", "Deviation of a transmission's true SNR from the reported"),
      FieldSetting<ReceiverConfig, &ReceiverConfig::cancellation_residual>(
          "cancellation-residual", "Share of a decoded signal that remains"),
  };
  return kReceiverSettings;
}

void MoveDueFeedback(std::vector<Feedback>& pending, SlotReport& report) {
  const auto first_future = std::ranges::partition_point(
      pending, [&](const Feedback& feedback) { return feedback.granted_for < report.time; });
  report.feedback.insert(report.feedback.end(), pending.begin(), first_future);
  pending.erase(pending.begin(), first_future);
}

Receiver::Receiver(const ReceiverConfig& config, const CellConfig& cell)
    : config_(config), symbols_per_block_(cell.rb_bandwidth_hz * cell.slot_seconds) {}

void Receiver::Receive(const Decision& decision, std::vector<Feedback>& feedback) {
  for (auto first = decision.grants.begin(); first != decision.grants.end();) {
    const auto in_another_block = [&](const Grant& grant) { return grant.rb != first->rb; };
    const auto end = std::find_if(first, decision.grants.end(), in_another_block);
    DrawSignals(decision.time, {first, end});
    Decode(decision.time, {first, end}, feedback);
    first = end;
  }
}

void Receiver::DrawSignals(SlotTime time, std::span<const Grant> group) {
  // A separate random stream, so that the errors are independent of a scenario with the same seed.
  constexpr uint64_t kReceiverStream = UINT64_MAX;
  const Random block_random = Random(config_.seed)
                                  .Fork(kReceiverStream)
                                  .Fork(time.frame)
                                  .Fork(time.slot)
                                  .Fork(group.front().rb);
  signals_.resize(group.size());
  Interference expected;
  double later_power = 0;
  for (size_t i = group.size(); i-- > 0;) {
    const double expected_db = group[i].sinr_db + expected.rise_db();
    const double error_db =
        config_.estimation_error_db * block_random.Fork(group[i].device).Normal();
    signals_[i] = {.power = DbToLinear(expected_db + error_db), .later_power = later_power};
    expected.Add(expected_db);
    later_power += signals_[i].power;
  }
}

void Receiver::Decode(SlotTime time, std::span<const Grant> group,
                      std::vector<Feedback>& feedback) const {
  double uncancelled = 0;
  for (size_t i = 0; i < group.size(); ++i) {
    const Signal& signal = signals_[i];
    const double sinr_db = LinearToDb(signal.power / (1 + uncancelled + signal.later_power));
    const bool decoded =
        sinr_db >= MinSinrDb(group[i].bits, symbols_per_block_) - 3 * kSinrToleranceDb;
    uncancelled += decoded ? config_.cancellation_residual * signal.power : signal.power;
    feedback.push_back({.device = group[i].device, .granted_for = time, .decoded = decoded});
  }
}

}  // namespace noma
