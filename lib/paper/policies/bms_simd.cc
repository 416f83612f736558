#include <algorithm>

#include "lib/paper/policies/bms.h"
#include "lib/paper/search/candidates.h"
#include "lib/paper/search/shortlist.h"

// Highway compiles the rest of this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/paper/policies/bms_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, Shortlist::kPadding>;
using Rows = hn::RebindToUnsigned<Floats>;

// The position of the lowest id among the devices that fit and have exactly this SNR.
uint32_t BreakTie(const Shortlist& list, float min_headroom_db, float snr_db,
                  std::span<const DeviceId> ids) {
  const Floats d;
  uint32_t best = list.size;
  for (uint32_t first = 0; first < list.size; first += hn::Lanes(d)) {
    if (hn::AllFalse(d, hn::Eq(hn::LoadU(d, list.snr_db + first), hn::Set(d, snr_db)))) continue;
    for (uint32_t i = first; i < first + hn::Lanes(d); ++i) {
      if (list.snr_db[i] != snr_db || list.headroom_db[i] < min_headroom_db) continue;
      if (best == list.size || ids[list.rows[i]] < ids[list.rows[best]]) best = i;
    }
  }
  return best;
}

// The position of the weakest device that fits, or list.size. Each lane keeps its two lowest SNRs,
// so that one pass without branches also shows whether there is a tie.
uint32_t Weakest(const Shortlist& list, float min_headroom_db, std::span<const DeviceId> ids) {
  const Floats d;
  const uint32_t lanes = hn::Lanes(d);
  const auto none = hn::Set(d, kInfinity);
  auto lowest = none;
  auto second = none;
  auto lowest_at = hn::Zero(Rows());
  auto at = hn::Iota(Rows(), 0);
  for (uint32_t i = 0; i < list.size; i += lanes) {
    const auto fits = hn::Ge(hn::LoadU(d, list.headroom_db + i), hn::Set(d, min_headroom_db));
    const auto snr = hn::IfThenElse(fits, hn::LoadU(d, list.snr_db + i), none);
    lowest_at = hn::IfThenElse(hn::RebindMask(Rows(), hn::Lt(snr, lowest)), at, lowest_at);
    second = hn::Min(second, hn::Max(lowest, snr));
    lowest = hn::Min(lowest, snr);
    at = hn::Add(at, hn::Set(Rows(), lanes));
  }
  const auto weakest = hn::MinOfLanes(d, lowest);
  if (hn::GetLane(weakest) == kInfinity) return list.size;
  const auto has_it = hn::Eq(lowest, weakest);
  if (hn::CountTrue(d, has_it) + hn::CountTrue(d, hn::Eq(second, weakest)) > 1) {
    return BreakTie(list, min_headroom_db, hn::GetLane(weakest), ids);
  }
  uint32_t positions[Shortlist::kPadding];
  hn::StoreU(lowest_at, Rows(), positions);
  return positions[hn::FindFirstTrue(d, has_it)];
}

}  // namespace
}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {
namespace {

HWY_EXPORT(Weakest);

class Bms final : public Policy {
 public:
  explicit Bms(const PolicySettings& settings) : settings_(settings) {}

  // The scan is in order of rising SNR. So it can process the devices below split_db_ first, and
  // skip the rest if the group is full by then. The split affects only the speed, and is set from
  // the previous group.
  void Choose(const Contenders& contenders, Group& group) override {
    Interference interference;
    Extend(contenders, {.high_db = split_db_}, interference, group);
    if (!IsFull(group) && split_db_ < kInfinity)
      Extend(contenders, {.low_db = split_db_}, interference, group);
    constexpr float kAllowanceDb = 6;
    split_db_ = IsFull(group) ? contenders.snr_db[group.back().row] + kAllowanceDb : kInfinity;
    std::reverse(group.begin(), group.end());
  }

 private:
  bool IsFull(const Group& group) const { return std::ssize(group) == settings_.max_group; }

  void Extend(const Contenders& contenders, SnrBand band, Interference& interference,
              Group& group) {
    const Shortlist list = MakeShortlist(contenders, band);
    while (!IsFull(group)) {
      const uint32_t next =
          HWY_DYNAMIC_DISPATCH(Weakest)(list, interference.min_headroom_db(), contenders.ids);
      if (next == list.size) break;
      headroom_db_[next] = -kInfinity;
      group.push_back({rows_[next], contenders.power_dbm[rows_[next]]});
      interference.Add(ReceivedDb(contenders, group.back(), settings_.reference_power_dbm));
    }
  }

  Shortlist MakeShortlist(const Contenders& contenders, SnrBand band) {
    ListCandidateRows(contenders, rows_, band);
    const auto size = static_cast<uint32_t>(rows_.size());
    for (std::vector<float>* column : {&snr_db_, &headroom_db_}) {
      // Reserve for the worst case, so that no later slot allocates, but write only the part in
      // use.
      column->reserve(contenders.size() + Shortlist::kPadding);
      column->resize(std::max<size_t>(column->size(), size + Shortlist::kPadding));
    }
    for (uint32_t i = 0; i < size; ++i) {
      snr_db_[i] = contenders.snr_db[rows_[i]];
      headroom_db_[i] = contenders.headroom_db(rows_[i]);
    }
    std::fill_n(&headroom_db_[size], Shortlist::kPadding, -kInfinity);
    return {snr_db_.data(), headroom_db_.data(), rows_.data(), size};
  }

  PolicySettings settings_;
  float split_db_ = kInfinity;
  std::vector<float> snr_db_;
  std::vector<float> headroom_db_;
  std::vector<uint32_t> rows_;
};

}  // namespace

std::unique_ptr<Policy> MakeBms(const PolicySettings& settings) {
  return std::make_unique<Bms>(settings);
}

}  // namespace noma
#endif
