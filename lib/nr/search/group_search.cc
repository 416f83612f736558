#include "lib/nr/search/group_search.h"

#include <algorithm>
#include <cmath>

#include "lib/nr/search/tune.h"

namespace noma {
namespace {

// No grant lowers a power further, whatever the cell allows.
constexpr double kMaxPowerRangeDb = 100;

float MinPowerShare(const NrConfig& nr, bool sets_powers) {
  const double range_db = std::min(nr.power_range_db.value_or(kMaxPowerRangeDb), kMaxPowerRangeDb);
  return sets_powers && range_db > 0 ? static_cast<float>(DbToLinear(-range_db)) : 1;
}

}  // namespace

GroupSearch::GroupSearch(const CellConfig& config, bool sets_powers)
    : min_power_share_(MinPowerShare(*config.nr, sets_powers)),
      power_grid_(PolicySettingsOf(config).power_grid),
      pool_(config.nr->prbs) {}

void GroupSearch::StartSlot(const NrSlot& slot, std::span<Request> requests, bool has_partners) {
  slot_ = &slot;
  requests_ = requests;
  has_partners_ = has_partners;
  if (has_partners) pool_.StartSlot(slot, requests);
  const auto factor = [&](float deviations) {
    return slot.link.decoder_loss() * slot.link.MarginFactor(deviations);
  };
  least_margin_ = factor(TUNE(ZLOW, -0.5F));
  margins_ = {{{factor(TUNE(ZA0, 0.2F)), factor(TUNE(ZP0, 1.1F))},
               {factor(TUNE(ZA1, 1.3F)), factor(TUNE(ZP1, 1.4F))},
               {factor(TUNE(ZA2, 2.0F)), factor(TUNE(ZP2, 2.1F))}}};
}

const NomaGroup* GroupSearch::BestGroup(int anchor, const ResourceGrid& grid,
                                        const SearchLimits& limits) {
  anchor_ = anchor;
  limits_ = limits;
  if (CandidateOf(anchor).is_failing) limits_ = {};  // A probe, alone and as small as it can be.
  requests_[anchor].is_taken = true;
  if (limits_.max_group > 1) pool_.Refill();

  best_.size = 0;
  for (const bool is_half_slot : {false, true}) {
    for (const int prbs : WidthsToTry(is_half_slot, grid.FreePrbs(is_half_slot))) {
      TryShape({prbs, is_half_slot});
    }
  }
  if (best_.size == 0) return nullptr;
  if (min_power_share_ < 1) TunePowers(best_);
  for (const GroupMember& member : best_.span()) requests_[member.request].is_taken = true;
  return &best_;
}

GroupSearch::Widths GroupSearch::WidthsToTry(bool is_half_slot, int free_prbs) const {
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
  } else if (candidate.head_bits > candidate.slots_left * slot_->rates.At({}, 0).tbs_bits) {
    // A long packet may need this much in every slot to meet its deadline.
    add(FittingPrbs(*slot_, candidate, is_half_slot, candidate.head_bits / candidate.slots_left,
                    request.useful_prbs));
  }
  return widths;
}

void GroupSearch::TryShape(GroupShape shape) {
  const RateTable& rates = slot_->rates;
  const NrCandidate& candidate = CandidateOf(anchor_);
  if (candidate.retransmission) {
    if (const std::optional<int> mcs = WholeMcs(candidate, rates, shape)) TryRate(shape, *mcs);
    return;
  }
  // From the highest rate that has a chance down, each time in more pieces.
  const float signal = candidate.snr / static_cast<float>(shape.prbs);
  int mcs = std::max(rates.HighestAt(shape, signal / least_margin_), rates.min_mcs());
  const int kRatesTried = TUNE(RATES, 3);
  for (int tried = 0;
       tried < kRatesTried + (requests_[anchor_].is_bulk ? 3 : 0) && mcs >= rates.min_mcs();
       ++tried) {
    mcs = McsOfEqualPieces(rates, shape, candidate.bits, mcs);
    TryRate(shape, mcs);
    // The last steps are long, to leave room for partners beside a device with much to send.
    mcs = tried < kRatesTried ? mcs - 1 : mcs * 2 / 3;
  }
}

void GroupSearch::TryRate(GroupShape shape, int mcs) {
  NomaGroup group{.shape = shape};
  group.Insert(0, MakeMember(anchor_, shape, mcs));
  Consider(group);
  if (limits_.max_group == 1) return;
  for (const Margins& margins : margins_) AddPartners(group, margins);
}

void GroupSearch::AddPartners(NomaGroup group, Margins margins) {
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
    const bool may_go_last = margins.anchor * TUNE(LASTOK, 1.2F) > margins.partners;
    std::optional<PartnerPool::Partner> in_front =
        pool_.BestWhole(query, headroom.OpeningFor(first));
    std::optional<PartnerPool::Partner> behind;
    if (may_go_last) behind = pool_.BestWhole(query, headroom.OpeningFor(last));
    if (!in_front && !behind && TUNE(PIECE, 1) > 0) {
      in_front = pool_.BestPiece(query, headroom.OpeningFor(first));
      if (may_go_last) behind = pool_.BestPiece(query, headroom.OpeningFor(last));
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

GroupMember GroupSearch::MakeMember(int index, GroupShape shape, int mcs) const {
  const Request& request = requests_[index];
  const NrCandidate& candidate = CandidateOf(index);
  GroupMember member{
      .request = index, .mcs = mcs, .rate = RateFor(candidate, slot_->rates, shape, mcs)};
  member.signal = member.max_signal = candidate.snr / static_cast<float>(shape.prbs);
  member.min_signal = member.max_signal * min_power_share_;
  member.quota = limits_.quota_per_claim * request.claim;
  member.value = ValueOfBlock(candidate, request, member.rate.tbs_bits);
  if (int64_t{member.rate.tbs_bits} * candidate.slots_left < candidate.head_bits) {
    member.value *= TUNE(LATE, 0.2F);  // At this rate its oldest packet would be late.
  }
  float kept_share = limits_.max_group > 1 ? TUNE(KEEP, 0.5F) : TUNE(KEEP1, 0.35F);
  kept_share *= slot_->link.combining_gain();
  if (limits_.has_spare_area) kept_share = TUNE(KEEPS, -1);
  if (!candidate.can_repeat) kept_share = slot_->is_overloaded ? 0 : TUNE(KEEPL, -1);
  member.failure_value = kept_share * member.value;
  return member;
}

void GroupSearch::Consider(const NomaGroup& group) {
  float quota = 0;
  float most_value = 0;
  for (const GroupMember& member : group.span()) {
    quota += member.quota;
    most_value += member.value;
  }
  // Within the quota area costs a little, so that of two equal groups the smaller wins.
  const float area = group.shape.area();
  const float cost = std::max(area, quota * TUNE(QUOTA, 1)) + TUNE(AREAC, 0.02F) * area;
  if (best_.size > 0 && most_value <= best_score_ * cost) return;
  const float score = ExpectedValue(group, slot_->link) / cost;
  if (best_.size > 0 && score <= best_score_) return;
  best_ = group;
  best_score_ = score;
}

// Spends the group's remaining headroom on margins. The last member gets less, since its failure
// harms nobody else.
void GroupSearch::TunePowers(NomaGroup& group) const {
  const LinkModel& link = slot_->link;
  const auto with_margins = [&](float deviations, float last_deviations) {
    NomaGroup trial = group;
    const float margin = link.decoder_loss() * link.MarginFactor(deviations);
    for (GroupMember& member : trial.span()) member.target_sinr = member.rate.threshold * margin;
    trial.span().back().target_sinr *= link.MarginFactor(last_deviations - deviations);
    SetLeastSignals(trial, link.residual());
    return trial;
  };
  if (group.size == 1) {
    constexpr float kSafeDeviations = 6;  // More power than this only costs energy.
    group = with_margins(kSafeDeviations, kSafeDeviations);
    return;
  }
  float best_value = ExpectedValue(group, link);
  for (const float deviations : {0.9F, 1.2F, 1.5F, 1.8F, 2.1F, 2.5F, 3.0F, 4.0F}) {
    for (const float less : {0.0F, 0.6F, 1.2F}) {
      const NomaGroup trial = with_margins(deviations, deviations - less);
      const float value = ExpectedValue(trial, link);
      if (value <= best_value) continue;
      best_value = value;
      group = trial;
    }
  }
}

float GroupSearch::PowerDbm(const GroupMember& member) const {
  const float own_dbm = CandidateOf(member.request).power_dbm;
  if (member.signal >= member.max_signal) return own_dbm;
  const double dbm = power_grid_.AtLeast(own_dbm + LinearToDb(member.signal / member.max_signal));
  return std::min(static_cast<float>(dbm), own_dbm);
}

}  // namespace noma
