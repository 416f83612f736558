#include "lib/nr/search/group_search.h"

#include <algorithm>

namespace noma {
namespace {

// No grant lowers a power further, whatever the cell allows.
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
      memory_(has_partners) {}

void NrGroupSearch::StartSlot(const NrSlot& slot) {
  slot_ = &slot;
  pool_.StartSlot(slot);
  // In standard deviations. HARQ makes up a near miss cheaply, so even a negative one can pay.
  const LinkForecast& link = slot.link;
  least_margin_ = link.Margin(-0.5F);
  ample_margin_ = link.Margin(6);
  bold_margins_ = {link.Margin(-0.2F), link.Margin(1.35F)};
  usual_margins_ = {link.Margin(1.25F), link.Margin(1.35F)};
  safe_margins_ = {link.Margin(2.0F), link.Margin(2.1F)};
  if (slot.has_harq || slot.is_overloaded) return;
  usual_margins_ = {link.Margin(2.8F), link.Margin(2.8F)};
  bold_margins_ = safe_margins_ = {link.Margin(3.6F), link.Margin(3.6F)};
}

const NomaGroup* NrGroupSearch::BestGroup(int anchor, const ResourceGrid& grid,
                                          const SearchLimits& limits) {
  const Request& request = requests_[anchor];
  anchor_ = anchor;
  limits_ = limits;
  if (request.candidate->is_failing) limits_ = {};  // A probe, alone and as small as it can be.
  if (request.is_pressed) limits_.max_group = 1;
  SetFailureShares();
  Take(anchor);
  if (limits_.max_group > 1) pool_.OfferTo(request);

  constexpr float kPriceOverMean = 1.03F;
  contest_.Start(slot_->link, sets_powers() && limits_.max_group > 1,
                 is_area_priced() ? kPriceOverMean * area_price_ : 0);
  // A bulk request's widths follow its share, so what won before says little.
  TrialRecord* const record = limits_.max_group > 1 && !request.is_bulk
                                  ? &memory_.RecordFor(*request.candidate, limits_.congestion)
                                  : nullptr;
  if (record != nullptr && !record->IsFullSearchDue()) TryFavourites(*record, grid);
  if (!contest_.Decide()) {
    TryAll(grid);
    if (!contest_.Decide()) return nullptr;
    if (record != nullptr) record->Vote(contest_.winning_trial());
  }

  if (sets_powers()) FinishPowers();
  if (is_area_priced()) LearnAreaPrice();
  if (!has_partners_ && limits_.congestion >= 1) LeaveRoomForArrivals();
  for (const GroupMember& member : contest_.winner().span()) {
    if (member.request != anchor) Take(member.request);
  }
  return &contest_.winner();
}

void NrGroupSearch::Take(int request) {
  requests_.Take(request);
  pool_.Remove(requests_[request]);
}

void NrGroupSearch::TryFavourites(const TrialRecord& record, const ResourceGrid& grid) {
  const Request& anchor = requests_[anchor_];
  for (const Trial& trial : record.favourites()) {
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
  constexpr float kBoldFromCongestion = 0.7F;
  const Request& request = requests_[anchor_];
  // A device that has a pace to keep over many slots cannot afford many repeats.
  const bool is_bold =
      limits_.congestion >= kBoldFromCongestion && !(request.is_bulk && request.timely_bits > 0);
  const Margins margins = trial.has_usual_margins() ? usual_margins_
                          : is_bold                 ? bold_margins_
                                                    : safe_margins_;
  const GroupShape shape = trial.shape();
  GroupMember* first = contest_.NewRow(limits_.max_group);
  GroupMember& anchor = *first = MakeMember(anchor_, shape, mcs, margins.anchor);
  const float progress = ValueOfBlock(request, anchor.rate.tbs_bits);
  float claims = request.claim;
  anchor.target_sinr = anchor.max_signal;  // Alone, it is judged at its own power.
  if (also_alone) contest_.Enter(trial, {first, 1}, CostOf(shape, claims), progress);
  anchor.target_sinr = anchor.rate.threshold * margins.anchor;
  if (limits_.max_group == 1 || anchor.max_signal < anchor.target_sinr) return;

  Headroom headroom(anchor.target_sinr, anchor.min_signal, anchor.max_signal);
  const float residual = slot_->link.residual;
  const float noise = EstimationNoise(shape);
  const Coupling in_front = Coupling::DecodedFirst(residual, noise);
  std::array<int, kMaxNrGroup> hidden_places;
  int size = 1;
  while (size < limits_.max_group) {
    const Coupling behind = Coupling::DecodedLast(residual, noise, size);
    const std::optional<PartnerPool::Partner> partner =
        pool_.Best({shape, margins.partners, min_power_share_, headroom.OpeningFor(in_front),
                    headroom.OpeningFor(behind)});
    if (!partner) break;
    pool_.Hide(hidden_places[size] = partner->place);
    first -= partner->goes_first ? 1 : 0;
    GroupMember& member = first[partner->goes_first ? 0 : size];
    member = MakeMember(partner->request, shape, partner->mcs, margins.partners);
    headroom.Add(partner->goes_first ? in_front : behind, member.target_sinr, member.min_signal,
                 member.max_signal);
    claims += requests_[partner->request].claim;
    contest_.Enter(trial, {first, static_cast<size_t>(++size)}, CostOf(shape, claims), progress);
  }
  while (--size > 0) pool_.Show(hidden_places[size]);
}

GroupMember NrGroupSearch::MakeMember(int index, GroupShape shape, int mcs, float margin) const {
  const Request& request = requests_[index];
  const NrCandidate& candidate = *request.candidate;
  const Rate rate = RateFor(candidate, slot_->rates, shape, mcs);
  const float max_signal = candidate.snr / static_cast<float>(shape.prbs);
  float value = ValueOfBlock(request, rate.tbs_bits);
  if (rate.tbs_bits < request.timely_bits) {  // That pace is too slow.
    const float pace = static_cast<float>(rate.tbs_bits) / static_cast<float>(request.timely_bits);
    value *= pace * pace;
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

// What a failed transmission is worth, as a share of a decoded one. In a congested cell it leaves
// information that shortens the repeat, all the more if that can join a group. With area to spare
// it is mostly a delay.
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

// Within the quota area costs a little, so that of two equal groups the smaller wins.
float NrGroupSearch::CostOf(GroupShape shape, float claims) const {
  constexpr float kCostWithinQuota = 0.02F;
  return std::max(shape.area(), limits_.quota_per_claim * claims) + kCostWithinQuota * shape.area();
}

void NrGroupSearch::FinishPowers() {
  if (contest_.winner().size > 1) return contest_.TuneWinner();
  GroupMember& alone =
      contest_.winner().members[0];  // More than an ample margin only costs energy.
  alone.signal =
      std::clamp(alone.rate.threshold * ample_margin_, alone.min_signal, alone.max_signal);
}

// A device fills its block when it sends, a grant lead from now. So where no partner can use its
// spare SINR, a larger block carries a packet that arrives meanwhile for nothing.
void NrGroupSearch::LeaveRoomForArrivals() {
  constexpr float kSafeDeviations = 3;
  const GroupShape shape = contest_.winner().shape;
  GroupMember& member = contest_.winner().members[0];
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
  const float area = contest_.winner().shape.area();
  const float step = area_price_ > 0 ? std::min(kStepPerPrb * area, kMaxStep) : 1;
  area_price_ += step * (contest_.winning_value() / area - area_price_);
}

float NrGroupSearch::PowerDbm(const GroupMember& member) const {
  const float own_dbm = requests_[member.request].candidate->power_dbm;
  if (member.signal >= member.max_signal) return own_dbm;
  const double dbm =
      power_grid_.AtLeast(own_dbm + FastLinearToDb(member.signal / member.max_signal));
  return std::min(static_cast<float>(dbm), own_dbm);
}

}  // namespace noma
