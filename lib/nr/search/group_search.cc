#include "lib/nr/search/group_search.h"

#include <algorithm>
#include <cmath>

namespace noma {
namespace {

// No grant lowers a power further, whatever the cell allows.
constexpr double kMaxPowerRangeDb = 100;

float MinPowerShare(const NrConfig& nr, bool sets_powers) {
  const double range_db = std::min(nr.power_range_db.value_or(kMaxPowerRangeDb), kMaxPowerRangeDb);
  return sets_powers && range_db > 0 ? static_cast<float>(DbToLinear(-range_db)) : 1;
}

}  // namespace

NrGroupSearch::NrGroupSearch(const CellConfig& config, bool sets_powers)
    : min_power_share_(MinPowerShare(*config.nr, sets_powers)),
      power_grid_(PolicySettingsOf(config).power_grid),
      pool_(config.nr->prbs) {}

void NrGroupSearch::StartSlot(const NrSlot& slot, std::span<Request> requests, bool has_partners) {
  slot_ = &slot;
  requests_ = requests;
  has_partners_ = has_partners;
  if (has_partners) pool_.StartSlot(slot, requests);
  const auto factor = [&](float deviations) {
    return slot.link.decoder_loss() * slot.link.MarginFactor(deviations);
  };
  // In standard deviations. HARQ makes up a near miss cheaply, so even a negative one can pay.
  least_margin_ = factor(-0.5F);
  bold_margins_ = {factor(0.2F), factor(1.4F)};
  usual_margins_ = {factor(1.3F), factor(1.4F)};
  safe_margins_ = {factor(2.0F), factor(2.1F)};
  if (slot.has_harq || slot.is_overloaded) return;
  usual_margins_ = {factor(2.8F), factor(2.8F)};
  bold_margins_ = safe_margins_ = {factor(3.6F), factor(3.6F)};
}

const NomaGroup* NrGroupSearch::BestGroup(int anchor, const ResourceGrid& grid,
                                          const SearchLimits& limits) {
  anchor_ = anchor;
  limits_ = limits;
  if (CandidateOf(anchor).is_failing) limits_ = {};  // A probe, alone and as small as it can be.
  if (requests_[anchor].is_pressed) limits_.max_group = 1;
  requests_[anchor].is_taken = true;
  if (limits_.max_group > 1) pool_.Refill(requests_[anchor]);

  best_.size = 0;
  for (const bool is_half_slot : {false, true}) {
    for (const int prbs : WidthsToTry(is_half_slot, grid.FreePrbs(is_half_slot))) {
      TryShape({prbs, is_half_slot});
    }
  }
  if (best_.size == 0) return nullptr;
  if (min_power_share_ < 1) TunePowers(best_, slot_->link);
  if (is_area_priced()) LearnAreaPrice();
  if (!has_partners_ && limits_.congestion >= 1) LeaveRoomForArrivals();
  for (const GroupMember& member : best_.span()) requests_[member.request].is_taken = true;
  return &best_;
}

NrGroupSearch::Widths NrGroupSearch::WidthsToTry(bool is_half_slot, int free_prbs) const {
  Widths widths;
  if (free_prbs == 0) return widths;
  const Request& request = requests_[anchor_];
  const NrCandidate& candidate = CandidateOf(anchor_);
  const auto add = [&](int prbs) {
    prbs = std::clamp(prbs, 1, free_prbs);
    if (std::ranges::count(widths, prbs) == 0) widths.push_back(prbs);
  };
  add(1);
  const int fitting = request.fitting_prbs[is_half_slot];
  const int unit = std::max(fitting, 1);
  for (const int prbs : {unit - 1, unit, unit + 1}) add(prbs);
  for (int members = 2; members <= std::min(limits_.max_group, 4); ++members) add(members * unit);

  const float quota_prbs = limits_.quota_per_claim * request.claim * (is_half_slot ? 2.0F : 1);
  const int widest = fitting > 0 ? std::min(3 * fitting, request.useful_prbs) : request.useful_prbs;
  const auto quota = static_cast<int>(std::min<float>(std::round(quota_prbs), widest));
  add(quota);
  if (request.is_bulk && limits_.max_group > 1) add(2 * quota);

  if (candidate.retransmission) {
    const GroupShape last = candidate.retransmission->last_shape;
    add(last.is_half_slot == is_half_slot ? last.prbs
        : is_half_slot                    ? 2 * last.prbs
                                          : last.prbs / 2);
  } else if (request.timely_bits > 0) {
    const int prbs =
        FittingPrbs(*slot_, candidate, is_half_slot, request.timely_bits, request.useful_prbs);
    add(prbs > 0 ? prbs : request.useful_prbs);
  }
  return widths;
}

void NrGroupSearch::TryShape(GroupShape shape) {
  const RateTable& rates = slot_->rates;
  const NrCandidate& candidate = CandidateOf(anchor_);
  if (candidate.retransmission) {
    if (const std::optional<int> mcs = WholeMcs(candidate, rates, shape)) TryRate(shape, *mcs);
    return;
  }
  // From the highest rate that has a chance down, each time in more pieces.
  const float signal = candidate.snr / static_cast<float>(shape.prbs);
  int mcs = std::max(rates.HighestAt(shape, signal / least_margin_), rates.min_mcs());
  constexpr int kNearRates = 2;
  // Then in long steps, to leave room for partners beside a device with much to send.
  const int rates_to_try = kNearRates + (requests_[anchor_].is_bulk ? 3 : 0);
  for (int tried = 0; tried < rates_to_try && mcs >= rates.min_mcs(); ++tried) {
    mcs = McsOfEqualPieces(rates, shape, candidate.bits, mcs);
    TryRate(shape, mcs);
    mcs = tried < kNearRates ? mcs - 1 : mcs * 2 / 3;
  }
}

void NrGroupSearch::TryRate(GroupShape shape, int mcs) {
  NomaGroup group{.shape = shape};
  group.Insert(0, MakeMember(anchor_, shape, mcs));
  Consider(group);
  if (limits_.max_group == 1) return;
  constexpr float kBoldFromCongestion = 0.7F;
  AddPartners(group, usual_margins_);
  AddPartners(group, limits_.congestion < kBoldFromCongestion ? safe_margins_ : bold_margins_);
}

void NrGroupSearch::AddPartners(NomaGroup group, Margins margins) {
  GroupMember& anchor = group.members[0];
  anchor.target_sinr = anchor.rate.threshold * margins.anchor;
  if (anchor.max_signal < anchor.target_sinr) return;
  Headroom headroom(anchor.target_sinr, anchor.min_signal, anchor.max_signal);
  const float residual = slot_->link.residual();
  const float noise = EstimationNoise(group.shape);
  const PartnerPool::Query query{group.shape, margins.partners, min_power_share_};
  pool_.ShowAll();
  while (group.size < limits_.max_group) {
    const Coupling first = Coupling::DecodedFirst(residual, noise);
    const Coupling last = Coupling::DecodedLast(residual, noise, group.size);
    const Opening first_opening = headroom.OpeningFor(first);
    const Opening last_opening = headroom.OpeningFor(last);
    std::optional<PartnerPool::Partner> in_front = pool_.BestWhole(query, first_opening);
    std::optional<PartnerPool::Partner> behind = pool_.BestWhole(query, last_opening);
    if (!in_front && !behind) {
      in_front = pool_.BestPiece(query, first_opening);
      behind = pool_.BestPiece(query, last_opening);
    }
    if (!in_front && !behind) return;
    const bool goes_first = !behind || (in_front && in_front->value > behind->value);
    const PartnerPool::Partner partner = goes_first ? *in_front : *behind;
    pool_.Hide(partner);

    GroupMember member = MakeMember(partner.request, group.shape, partner.mcs);
    member.target_sinr = member.rate.threshold * margins.partners;
    headroom.Add(goes_first ? first : last, member.target_sinr, member.min_signal,
                 member.max_signal);
    group.Insert(goes_first ? 0 : group.size, member);
    if (min_power_share_ < 1) SetLeastSignals(group, residual);
    Consider(group);
  }
}

GroupMember NrGroupSearch::MakeMember(int index, GroupShape shape, int mcs) const {
  const Request& request = requests_[index];
  const NrCandidate& candidate = CandidateOf(index);
  GroupMember member{
      .request = index, .mcs = mcs, .rate = RateFor(candidate, slot_->rates, shape, mcs)};
  member.signal = member.max_signal = candidate.snr / static_cast<float>(shape.prbs);
  member.min_signal = member.max_signal * min_power_share_;
  member.quota = limits_.quota_per_claim * request.claim;
  member.value = ValueOfBlock(candidate, request, member.rate.tbs_bits);
  member.progress = member.value;
  if (member.rate.tbs_bits < request.timely_bits) {
    const float pace =
        static_cast<float>(member.rate.tbs_bits) / static_cast<float>(request.timely_bits);
    member.value *= pace * pace;
  }
  member.failure_value = FailureShare(candidate) * member.value;
  return member;
}

// What a failed transmission is worth, as a share of a decoded one. In a congested cell it leaves
// information that shortens the repeat, all the more if that can join a group. With area to spare
// it is mostly a delay.
float NrGroupSearch::FailureShare(const NrCandidate& candidate) const {
  constexpr float kInGroups = 0.5F;
  constexpr float kAlone = 0.35F;
  constexpr float kWithSpareArea = -2;
  constexpr float kLastChance = -0.7F;
  constexpr float kWithoutHarq = -10;  // Every failure is a loss, so they must be rare.
  if (!slot_->has_harq && !slot_->is_overloaded) return kWithoutHarq;
  const float congested = !candidate.can_repeat   ? (slot_->is_overloaded ? 0 : kLastChance)
                          : limits_.max_group > 1 ? kInGroups * slot_->link.combining_gain()
                                                  : kAlone * slot_->link.combining_gain();
  return kWithSpareArea + limits_.congestion * (congested - kWithSpareArea);
}

void NrGroupSearch::Consider(const NomaGroup& group) {
  float quota = 0;
  float most_value = 0;
  float anchor_progress = 0;
  for (const GroupMember& member : group.span()) {
    quota += member.quota;
    most_value += member.value;
    if (member.request == anchor_) anchor_progress = member.progress;
  }
  // Within the quota area costs a little, so that of two equal groups the smaller wins.
  constexpr float kCostWithinQuota = 0.02F;
  const float area = group.shape.area();
  const float cost = std::max(area, quota) + kCostWithinQuota * area;
  if (best_.size > 0 && Score(most_value, cost, anchor_progress) <= best_score_) return;
  const float score = Score(ExpectedValue(group, slot_->link), cost, anchor_progress);
  if (best_.size > 0 && score <= best_score_) return;
  best_ = group;
  best_score_ = score;
}

// In a congested cell the partners would be served anyway, at the going price of area. What counts
// then is the gain over that price, for each part of the anchor's data that it uses up.
float NrGroupSearch::Score(float value, float cost, float anchor_progress) const {
  if (is_area_priced() && area_price_ > 0) return (value - area_price_ * cost) / anchor_progress;
  return value / cost;
}

// A device fills its block when it sends, a grant lead from now. So where no partner can use its
// spare SINR, a larger block carries a packet that arrives meanwhile for nothing.
void NrGroupSearch::LeaveRoomForArrivals() {
  constexpr float kSafeDeviations = 3;
  GroupMember& member = best_.members[0];
  const NrCandidate& candidate = CandidateOf(anchor_);
  if (candidate.retransmission) return;
  const int mcs = slot_->rates.LowestHolding(best_.shape, candidate.bits + candidate.head_bits);
  if (mcs <= member.mcs || mcs > slot_->rates.max_mcs()) return;
  const float margin = slot_->link.decoder_loss() * slot_->link.MarginFactor(kSafeDeviations);
  if (slot_->rates.At(best_.shape, mcs).threshold * margin <= member.signal) member.mcs = mcs;
}

void NrGroupSearch::LearnAreaPrice() {
  constexpr float kStepPerPrb = 0.01F;
  constexpr float kMaxStep = 0.1F;
  const float area = best_.shape.area();
  const float step = area_price_ > 0 ? std::min(kStepPerPrb * area, kMaxStep) : 1;
  area_price_ += step * (ExpectedValue(best_, slot_->link) / area - area_price_);
}

float NrGroupSearch::PowerDbm(const GroupMember& member) const {
  const float own_dbm = CandidateOf(member.request).power_dbm;
  if (member.signal >= member.max_signal) return own_dbm;
  const double dbm = power_grid_.AtLeast(own_dbm + LinearToDb(member.signal / member.max_signal));
  return std::min(static_cast<float>(dbm), own_dbm);
}

}  // namespace noma
