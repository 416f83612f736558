#include "lib/nr/search/group_search.h"

#include <algorithm>

#include "lib/base/check.h"

namespace noma {
namespace {

// A limit on power reduction, whatever power_range_db is.
constexpr double kMaxPowerRangeDb = 100;

float MinPowerShare(const NrConfig& nr, bool sets_powers) {
  const double range_db = std::min(nr.power_range_db.value_or(kMaxPowerRangeDb), kMaxPowerRangeDb);
  return sets_powers && range_db > 0 ? static_cast<float>(DbToLinear(-range_db)) : 1;
}

}  // namespace

NrGroupSearch::NrGroupSearch(const CellConfig& config, RequestQueue& requests, bool has_partners,
                             bool sets_powers)
    : requests_(requests),
      has_partners_(has_partners),
      min_power_share_(MinPowerShare(*config.nr, sets_powers)),
      power_grid_(PolicySettingsOf(config).power_grid),
      pool_(has_partners ? config.nr->prbs : 0, requests),
      cache_(has_partners) {}

void NrGroupSearch::StartSlot(const NrSlot& slot) {
  slot_ = &slot;
  pool_.StartSlot(slot);
  // In standard deviations. A narrow failure needs only a small retransmission, so even a negative
  // margin can be worthwhile.
  const LinkForecast& link = slot.link;
  least_margin_ = link.Margin(-0.5F);
  ample_margin_ = link.Margin(6);
  aggressive_margins_ = {link.Margin(-0.2F), link.Margin(1.35F)};
  usual_margins_ = {link.Margin(1.25F), link.Margin(1.35F)};
  conservative_margins_ = {link.Margin(2.0F), link.Margin(2.1F)};
  if (slot.has_harq || slot.is_overloaded) return;
  usual_margins_ = {link.Margin(2.8F), link.Margin(2.8F)};
  aggressive_margins_ = conservative_margins_ = {link.Margin(3.6F), link.Margin(3.6F)};
}

const NomaGroup* NrGroupSearch::BestGroup(int anchor, const ResourceGrid& grid,
                                          const SearchLimits& limits) {
  NOMA_DCHECK(slot_ != nullptr && !requests_[anchor].is_taken);
  NOMA_DCHECK(limits.max_group >= 1 && limits.max_group <= kMaxNrGroup);
  const Request& request = requests_[anchor];
  anchor_ = anchor;
  limits_ = limits;
  if (request.candidate->is_failing) limits_ = {};  // A probe: alone, and as small as possible.
  if (request.is_deadline_critical) limits_.max_group = 1;
  SetFailureShares();
  Take(anchor);
  if (limits_.max_group > 1) pool_.PrepareFor(request);

  constexpr float kPriceOverMean = 1.03F;
  selector_.Start(slot_->link, sets_powers() && limits_.max_group > 1,
                  is_area_priced() ? kPriceOverMean * area_price_ : 0);
  // A bulk request's width depends on its quota, so the cache would not predict its best trial.
  TrialRecord* const record = limits_.max_group > 1 && !request.is_bulk
                                  ? &cache_.RecordFor(*request.candidate, limits_.congestion)
                                  : nullptr;
  if (record != nullptr && !record->IsFullSearchDue()) TryLikelyBest(*record, grid);
  if (!selector_.Select()) {
    TryAll(grid);
    if (!selector_.Select()) return nullptr;
    if (record != nullptr) record->RecordBest(selector_.best_trial());
  }

  if (sets_powers()) FinishPowers();
  if (is_area_priced()) LearnAreaPrice();
  if (!has_partners_ && limits_.congestion >= 1) LeaveRoomForArrivals();
  for (const GroupMember& member : selector_.best().span()) {
    if (member.request != anchor) Take(member.request);
  }
  return &selector_.best();
}

void NrGroupSearch::Take(int request) {
  requests_.Take(request);
  pool_.Remove(requests_[request]);
}

void NrGroupSearch::TryLikelyBest(const TrialRecord& record, const ResourceGrid& grid) {
  const Request& anchor = requests_[anchor_];
  for (const Trial& trial : record.likely_best()) {
    const GroupShape shape = trial.shape();
    if (shape.prbs > grid.FreePrbs(shape.is_half_slot)) continue;
    int mcs = 0;
    for (int step = 0; mcs != kNoMcs && step <= trial.rate_step(); ++step) {
      mcs = McsToTry(slot_->rates, anchor, shape, least_margin_, step, mcs);
    }
    if (mcs != kNoMcs) Try(trial, mcs, /*also_alone=*/true);
  }
}

void NrGroupSearch::TryAll(const ResourceGrid& grid) {
  const Request& anchor = requests_[anchor_];
  for (const bool is_half_slot : {false, true}) {
    const int free_prbs = grid.FreePrbs(is_half_slot);
    for (const int prbs : WidthsToTry(*slot_, anchor, limits_, is_half_slot, free_prbs)) {
      const GroupShape shape{prbs, is_half_slot};
      for (int step = 0, mcs = 0;; ++step) {
        mcs = McsToTry(slot_->rates, anchor, shape, least_margin_, step, mcs);
        if (mcs == kNoMcs) break;
        Try({shape, step, /*has_usual_margins=*/true}, mcs, /*also_alone=*/true);
        if (limits_.max_group == 1) continue;
        Try({shape, step, /*has_usual_margins=*/false}, mcs, /*also_alone=*/false);
      }
    }
  }
}

void NrGroupSearch::Try(Trial trial, int mcs, bool also_alone) {
  constexpr float kAggressiveFromCongestion = 0.7F;
  const Request& request = requests_[anchor_];
  // A device that must sustain a rate over many slots has little time for retransmissions.
  const bool is_aggressive = limits_.congestion >= kAggressiveFromCongestion &&
                             !(request.is_bulk && request.required_bits_per_slot > 0);
  const Margins margins = trial.has_usual_margins() ? usual_margins_
                          : is_aggressive           ? aggressive_margins_
                                                    : conservative_margins_;
  const GroupShape shape = trial.shape();
  GroupMember* first = selector_.NewRow(limits_.max_group);
  GroupMember& anchor = *first = MakeMember(anchor_, shape, mcs, margins.anchor);
  const float progress = ValueOfBlock(request, anchor.rate.tbs_bits);
  float quota_weights = request.quota_weight;
  anchor.target_sinr = anchor.max_signal;  // When alone, it is evaluated at full power.
  if (also_alone) selector_.Add(trial, {first, 1}, CostOf(shape, quota_weights), progress);
  anchor.target_sinr = anchor.rate.threshold * margins.anchor;
  if (limits_.max_group == 1 || anchor.max_signal < anchor.target_sinr) return;

  Headroom headroom(anchor.target_sinr, anchor.min_signal, anchor.max_signal);
  const float residual = slot_->link.residual;
  const float noise = EstimationNoise(shape);
  const Coupling as_first = Coupling::DecodedFirst(residual, noise);
  std::array<int, kMaxNrGroup> hidden_places;
  int size = 1;
  while (size < limits_.max_group) {
    const Coupling as_last = Coupling::DecodedLast(residual, noise, size);
    const std::optional<PartnerPool::Partner> partner =
        pool_.Best({shape, margins.partners, min_power_share_, headroom.LimitsFor(as_first),
                    headroom.LimitsFor(as_last)});
    if (!partner) break;
    pool_.Hide(hidden_places[size] = partner->place);
    first -= partner->goes_first ? 1 : 0;
    GroupMember& member = first[partner->goes_first ? 0 : size];
    member = MakeMember(partner->request, shape, partner->mcs, margins.partners);
    headroom.Add(partner->goes_first ? as_first : as_last, member.target_sinr, member.min_signal,
                 member.max_signal);
    quota_weights += requests_[partner->request].quota_weight;
    selector_.Add(trial, {first, static_cast<size_t>(++size)}, CostOf(shape, quota_weights),
                  progress);
  }
  while (--size > 0) pool_.Show(hidden_places[size]);
}

GroupMember NrGroupSearch::MakeMember(int index, GroupShape shape, int mcs, float margin) const {
  const Request& request = requests_[index];
  const NrCandidate& candidate = *request.candidate;
  const Rate rate = RateFor(candidate, slot_->rates, shape, mcs);
  const float max_signal = candidate.snr / static_cast<float>(shape.prbs);
  float value = ValueOfBlock(request, rate.tbs_bits);
  if (rate.tbs_bits < request.required_bits_per_slot) {  // Too small to meet the deadlines.
    const float rate_share =
        static_cast<float>(rate.tbs_bits) / static_cast<float>(request.required_bits_per_slot);
    value *= rate_share * rate_share;
  }
  return {.request = index,
          .mcs = mcs,
          .rate = rate,
          .min_signal = max_signal * min_power_share_,
          .max_signal = max_signal,
          .target_sinr = rate.threshold * margin,
          .signal = max_signal,
          .value = value,
          .failure_value = failure_shares_[candidate.can_repeat ? 1 : 0] * value};
}

// Sets the value of a failed transmission, as a fraction of a decoded one's. In a congested cell it
// is positive: the soft bits make the retransmission smaller, especially if that can join a group.
// With PRBs to spare it is negative, since a failure mainly adds delay.
void NrGroupSearch::SetFailureShares() {
  constexpr float kInGroups = 0.5F;
  constexpr float kAlone = 0.35F;
  constexpr float kWithSpareArea = -2;
  constexpr float kLastChance = -0.7F;
  constexpr float kWithoutHarq = -10;  // Every failure is a loss, so they must be rare.
  if (!slot_->has_harq && !slot_->is_overloaded) return failure_shares_.fill(kWithoutHarq);
  const auto share = [this](float congested) {
    return kWithSpareArea + limits_.congestion * (congested - kWithSpareArea);
  };
  failure_shares_ = {
      share(slot_->is_overloaded ? 0 : kLastChance),
      share((limits_.max_group > 1 ? kInGroups : kAlone) * slot_->link.combining_gain)};
}

// Area within the quota has a small cost, so that the smaller of two equal groups is chosen.
float NrGroupSearch::CostOf(GroupShape shape, float quota_weights) const {
  constexpr float kCostWithinQuota = 0.02F;
  return std::max(shape.area(), limits_.area_per_quota_weight * quota_weights) +
         kCostWithinQuota * shape.area();
}

void NrGroupSearch::FinishPowers() {
  if (selector_.best().size > 1) return selector_.TuneBest();
  // Power beyond an ample margin only wastes energy.
  GroupMember& alone = selector_.best().members[0];
  alone.signal =
      std::clamp(alone.rate.threshold * ample_margin_, alone.min_signal, alone.max_signal);
}

// A device fills its block when it transmits, grant_lead_slots from now. If no partner can use its
// spare SINR, a higher MCS lets the block carry a packet that arrives in the meantime, with no more
// PRBs.
void NrGroupSearch::LeaveRoomForArrivals() {
  constexpr float kSafeDeviations = 3;
  const GroupShape shape = selector_.best().shape;
  GroupMember& member = selector_.best().members[0];
  const NrCandidate& candidate = *requests_[anchor_].candidate;
  if (candidate.is_retransmission()) return;
  const int mcs = slot_->rates.LowestHolding(shape, candidate.bits + candidate.head_bits);
  if (mcs <= member.mcs || mcs > slot_->rates.max_mcs()) return;
  const float margin = slot_->link.Margin(kSafeDeviations);
  if (slot_->rates.At(shape, mcs).threshold * margin <= member.signal) member.mcs = mcs;
}

void NrGroupSearch::LearnAreaPrice() {
  constexpr float kStepPerPrb = 0.01F;
  constexpr float kMaxStep = 0.1F;
  const float area = selector_.best().shape.area();
  const float step = area_price_ > 0 ? std::min(kStepPerPrb * area, kMaxStep) : 1;
  area_price_ += step * (selector_.best_value() / area - area_price_);
}

float NrGroupSearch::PowerDbm(const GroupMember& member) const {
  const float own_dbm = requests_[member.request].candidate->power_dbm;
  if (member.signal >= member.max_signal) return own_dbm;
  const double dbm =
      power_grid_.AtLeast(own_dbm + FastLinearToDb(member.signal / member.max_signal));
  return std::min(static_cast<float>(dbm), own_dbm);
}

}  // namespace noma
