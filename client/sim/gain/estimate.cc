#include "client/sim/gain/estimate.h"

#include <algorithm>
#include <atomic>

#include "client/sim/console.h"
#include "lib/experiment/parallel.h"
#include "lib/simulation/ue_trial.h"

namespace noma {
namespace {

constexpr double kMbitsPerByte = 8e-6;
constexpr int64_t kMaxStudiedUes = 20'000;

struct SchemeRuns {
  // Capacities, in bytes a second.
  double whole_slots = 0;
  double best = 0;
  NrScore at_recorded_load;
};

struct StudiedPeriod {
  std::vector<UeLoad> ues;
  double seconds = 0;
  double share = 0;              // The fraction of the recording's bytes that it represents.
  std::vector<SchemeRuns> runs;  // By scheme.
};

double BytesOf(const UePeriod& period) { return BytesPerSecond(period.ues) * period.seconds; }

std::vector<StudiedPeriod> PickPeriods(const std::vector<UePeriod>& periods, double total_bytes,
                                       int count) {
  std::vector<StudiedPeriod> picked;
  const bool takes_all = std::ssize(periods) <= count;
  double bytes = 0;
  int picks_before = 0;
  for (const UePeriod& period : periods) {
    bytes += BytesOf(period);
    const auto picks = static_cast<int>(std::lround(count * bytes / total_bytes));
    const double share = takes_all ? BytesOf(period) / total_bytes
                                   : Per(picks - std::exchange(picks_before, picks), count);
    if (share > 0) picked.push_back({period.ues, period.seconds, share});
  }
  return picked;
}

// Removes the UEs that cannot be served, and repeats the others `copies` times.
void PrepareUes(const CellConfig& cell, int copies, StudiedPeriod& period) {
  const double all_bytes_per_second = BytesPerSecond(period.ues);
  RemoveUnreachable(cell, period.ues);
  period.share *= BytesPerSecond(period.ues) / all_bytes_per_second;
  for (UeLoad ue : std::exchange(period.ues, {})) {
    for (int copy = 0; copy < copies; ++copy) {
      ue.device = period.ues.size();
      period.ues.push_back(ue);
    }
  }
}

StatusOr<SchemeRuns> RunScheme(const SchemeEstimate& scheme, const StudiedPeriod& period,
                               const NrSetup& setup, uint64_t seed) {
  LoadTrial trial{.setup = setup, .seed = seed};
  CellConfig& cell = trial.setup.cell;
  cell.policy = scheme.policy;
  cell.nr->sic_residual = scheme.residual.value_or(cell.nr->sic_residual);
  // A backlog takes a few delay budgets to show as loss.
  trial.warm_up_slots = std::max<int64_t>(trial.warm_up_slots, 4 * cell.nr->delay_budget_slots);
  trial.slots = 3 * trial.warm_up_slots;

  // The first guess is the baseline scheme's capacity, which is 0 while the baseline itself runs.
  NOMA_ASSIGN_OR_RETURN(const Capacity whole,
                        FindUeCapacity(trial, period.ues, period.runs[0].whole_slots));
  cell.nr->half_slots = true;
  NOMA_ASSIGN_OR_RETURN(const Capacity half, FindUeCapacity(trial, period.ues, whole.load));
  SchemeRuns runs{.whole_slots = whole.load, .best = std::max(whole.load, half.load)};

  cell.nr->half_slots = false;
  trial.slots += std::llround(std::min(period.seconds, 10.0) / cell.slot_seconds);
  NOMA_ASSIGN_OR_RETURN(runs.at_recorded_load, RunUeTrial(trial, period.ues));
  return runs;
}

Status RunSchemes(const std::vector<SchemeEstimate>& schemes, const NrSetup& setup, uint64_t seed,
                  int threads, std::vector<StudiedPeriod>& periods) {
  for (StudiedPeriod& period : periods) period.runs.resize(schemes.size());
  const int64_t count = std::ssize(periods);
  Progress progress("searching");
  std::atomic<int64_t> done = 0;
  const auto run = [&](int64_t index) {
    StudiedPeriod& period = periods[index % count];
    const int64_t scheme = index / count;
    // A single UE forms no group, so any difference between the policies would not be due to NOMA.
    if (scheme > 0 && (period.ues.size() == 1 || period.runs[0].best == 0)) {
      period.runs[scheme] = period.runs[0];
    } else {
      NOMA_ASSIGN_OR_RETURN(period.runs[scheme],
                            RunScheme(schemes[scheme], period, setup, seed + index % count));
    }
    progress.Update(Per(++done, count * std::ssize(schemes)));
    return OkStatus();
  };
  NOMA_RETURN_IF_ERROR(ParallelFor(count, threads, run));
  return ParallelFor(count * (std::ssize(schemes) - 1), threads,
                     [&](int64_t index) { return run(count + index); });
}

double PrbsPerByte(const NrScore& score) { return Per(score.air.used_area, score.decoded_bytes); }

// The mean over the periods, weighted by their shares.
template <typename Value>
double MeanOfPeriods(const std::vector<StudiedPeriod>& periods, size_t scheme, Value value) {
  double sum = 0;
  double shares = 0;
  for (const StudiedPeriod& period : periods) {
    sum += period.share * value(period.runs[scheme]);
    shares += period.share;
  }
  return sum / shares;
}

void SummarizeSchemes(const std::vector<StudiedPeriod>& periods, GainEstimate& estimate) {
  const double bytes_per_second = estimate.offered_mbps / kMbitsPerByte;
  for (size_t index = 0; index < estimate.schemes.size(); ++index) {
    const auto mean = [&](auto value) { return MeanOfPeriods(periods, index, value); };
    using R = const SchemeRuns&;
    SchemeEstimate& scheme = estimate.schemes[index];
    scheme.whole_slots_mbps = kMbitsPerByte / mean([](R run) { return 1 / run.whole_slots; });
    scheme.capacity_mbps = kMbitsPerByte / mean([](R run) { return 1 / run.best; });
    scheme.gain = scheme.capacity_mbps / estimate.schemes[0].capacity_mbps;
    scheme.least_gain = scheme.most_gain = scheme.gain;
    for (const StudiedPeriod& period : periods) {
      const double gain = period.runs[index].best / period.runs[0].best;
      scheme.least_gain = std::min(scheme.least_gain, gain);
      scheme.most_gain = std::max(scheme.most_gain, gain);
    }
    scheme.loss = mean([](R run) { return run.at_recorded_load.loss; });
    scheme.prbs_per_second =
        bytes_per_second * mean([](R run) { return PrbsPerByte(run.at_recorded_load); });
  }
}

}  // namespace

StatusOr<GainEstimate> EstimateGain(const TestbedRecording& recording, const NrSetup& setup,
                                    const GainOptions& options, uint64_t seed) {
  GainEstimate estimate;
  if (recording.periods.empty()) return estimate;
  double bytes = 0;
  int64_t most_ues = 0;
  for (const UePeriod& period : recording.periods) {
    bytes += BytesOf(period);
    most_ues = std::max<int64_t>(most_ues, std::ssize(period.ues) * options.ue_copies);
  }
  if (most_ues > kMaxStudiedUes) {
    return Invalid("--ue-copies makes {} UEs at once; the limit is {}", most_ues, kMaxStudiedUes);
  }
  estimate.most_ues_at_once = static_cast<int>(most_ues);
  estimate.offered_mbps = kMbitsPerByte * options.ue_copies * bytes / recording.seconds;
  if (recording.gnb_bytes > 0 && options.ue_copies == 1) {
    estimate.gnb_prbs_per_second =
        recording.gnb_prbs / recording.gnb_bytes * bytes / recording.seconds;
  }

  std::vector<StudiedPeriod> periods = PickPeriods(recording.periods, bytes, options.periods);
  for (StudiedPeriod& period : periods) PrepareUes(setup.cell, options.ue_copies, period);
  std::erase_if(periods, [](const StudiedPeriod& period) { return period.ues.empty(); });
  std::vector<SchemeEstimate> schemes = {{.policy = std::string(kOneDevicePolicy)}};
  for (const double residual : options.residuals) schemes.push_back({options.policy, residual});
  NOMA_RETURN_IF_ERROR(RunSchemes(schemes, setup, seed, options.threads, periods));
  std::erase_if(periods, [](const StudiedPeriod& period) { return period.runs[0].best == 0; });

  double studied_share = 0;
  for (const StudiedPeriod& period : periods) studied_share += period.share;
  estimate.unreachable_share = studied_share > 1 - 1e-9 ? 0 : 1 - studied_share;
  estimate.periods = static_cast<int>(periods.size());
  if (periods.empty()) return estimate;
  estimate.schemes = std::move(schemes);
  SummarizeSchemes(periods, estimate);
  return estimate;
}

}  // namespace noma
