#include "lib/simulation/ue_trial.h"

#include <algorithm>
#include <cmath>

#include "lib/nr/rate_table.h"

namespace noma {
namespace {

class SteadyUeSource final : public NrSource {
 public:
  SteadyUeSource(const LoadTrial& trial, std::span<const UeLoad> ues)
      : player_(trial.setup.cell, trial.seed), slots_per_frame_(trial.setup.cell.slots_per_frame) {
    player_.Set(ues);
  }

  StatusOr<bool> Next(NrReport& input) override {
    input.Reset(SlotsAfter({}, slot_++, slots_per_frame_));
    player_.AddSlot(input);
    return true;
  }

  double progress() const override { return 0; }

 private:
  UePlayer player_;
  const int slots_per_frame_;
  int64_t slot_ = 0;
};

}  // namespace

StatusOr<NrScore> RunUeTrial(const LoadTrial& trial, std::span<const UeLoad> ues, double scale) {
  std::vector<UeLoad> scaled(ues.begin(), ues.end());
  for (UeLoad& ue : scaled) ue.bytes_per_second *= scale;
  SteadyUeSource source(trial, scaled);
  return RunLoadTrial(trial, source);
}

StatusOr<Capacity> FindUeCapacity(const LoadTrial& trial, std::span<const UeLoad> ues,
                                  double guess) {
  // The search starts at a load of 1, which is here one bit in each resource element.
  const CellConfig& cell = trial.setup.cell;
  const double unit_bytes_per_second = cell.nr->prbs * ElementsPerPrbSecond(cell) / 8;
  const double unit_scale = unit_bytes_per_second / BytesPerSecond(ues);
  const auto run = [&](double load) { return RunUeTrial(trial, ues, load * unit_scale); };
  NOMA_ASSIGN_OR_RETURN(Capacity capacity, guess > 0
                                               ? FindCapacity(run, guess / unit_bytes_per_second)
                                               : FindCapacity(run));
  capacity.load *= unit_bytes_per_second;
  return capacity;
}

void RemoveUnreachable(const CellConfig& cell, std::vector<UeLoad>& ues) {
  const RateTable rates(*cell.nr);
  const double slots = cell.nr->delay_budget_slots * TddPattern(cell).uplink_share() / 2;
  std::erase_if(ues, [&](const UeLoad& ue) {
    const auto bits_per_slot =
        static_cast<int>(std::min<double>(std::ceil(8.0 * ue.packet_bytes / slots), INT32_MAX));
    return ue.snr_db < rates.SnrDbToSendAlone(bits_per_slot, /*margin_db=*/0, ue.snr_db);
  });
}

double ElementsPerPrbSecond(const CellConfig& cell) {
  return DataElementsPerPrb(*cell.nr, kSymbolsPerSlot) * TddPattern(cell).uplink_share() /
         cell.slot_seconds;
}

}  // namespace noma
