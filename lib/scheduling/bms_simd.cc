#include <algorithm>

#include "lib/radio/sinr.h"
#include "lib/scheduling/bms.h"

// Highway compiles the rest of this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/scheduling/bms_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace noma::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;
using Rows = hn::RebindToUnsigned<Floats>;

// The devices that decode alone, packed into columns with room for a vector of padding.
struct Shortlist {
  float* HWY_RESTRICT snr_db;
  float* HWY_RESTRICT headroom_db;
  uint32_t* HWY_RESTRICT rows;
  size_t size = 0;
};

void Filter(const Contenders& contenders, float min_headroom_db, Shortlist& list) {
  const Floats d;
  const uint32_t lanes = hn::Lanes(d);
  size_t size = 0;
  uint32_t row = 0;
  for (; row + lanes <= contenders.size(); row += lanes) {
    const auto snr = hn::LoadU(d, &contenders.snr_db[row]);
    const auto headroom = hn::Sub(snr, hn::LoadU(d, &contenders.needed_snr_db[row]));
    const auto fits = hn::Ge(headroom, hn::Set(d, min_headroom_db));
    hn::StoreU(hn::Compress(snr, fits), d, list.snr_db + size);
    hn::StoreU(hn::Compress(headroom, fits), d, list.headroom_db + size);
    hn::StoreU(hn::Compress(hn::Iota(Rows(), row), hn::RebindMask(Rows(), fits)), Rows(),
               list.rows + size);
    size += hn::CountTrue(d, fits);
  }
  for (; row < contenders.size(); ++row) {
    list.snr_db[size] = contenders.snr_db[row];
    list.headroom_db[size] = contenders.headroom_db(row);
    list.rows[size] = row;
    size += contenders.headroom_db(row) >= min_headroom_db;
  }
  hn::StoreU(hn::Set(d, -kInfinity), d, list.headroom_db + size);
  list.size = size;
}

// The position of the weakest device that fits, or list.size.
size_t Weakest(const Shortlist& list, float min_headroom_db, std::span<const DeviceId> ids) {
  const Floats d;
  const auto min_headroom = hn::Set(d, min_headroom_db);
  const auto snr_if_fits = [&](size_t i) HWY_ATTR {
    return hn::IfThenElse(hn::Ge(hn::LoadU(d, list.headroom_db + i), min_headroom),
                          hn::LoadU(d, list.snr_db + i), hn::Set(d, kInfinity));
  };
  auto least = hn::Set(d, kInfinity);
  for (size_t i = 0; i < list.size; i += hn::Lanes(d)) least = hn::Min(least, snr_if_fits(i));
  least = hn::MinOfLanes(d, least);
  size_t best = list.size;
  if (hn::GetLane(least) == kInfinity) return best;
  for (size_t i = 0; i < list.size; i += hn::Lanes(d)) {
    if (hn::AllFalse(d, hn::Eq(snr_if_fits(i), least))) continue;
    for (size_t j = i; j < i + hn::Lanes(d); ++j) {
      if (list.headroom_db[j] < min_headroom_db || list.snr_db[j] != hn::GetLane(least)) continue;
      if (best == list.size || ids[list.rows[j]] < ids[list.rows[best]]) best = j;
    }
  }
  return best;
}

void ChooseGroup(const Contenders& contenders, const PolicySettings& settings, float* snr_db,
                 float* headroom_db, uint32_t* rows, Group& group) {
  Shortlist list{snr_db, headroom_db, rows};
  Interference interference;
  Filter(contenders, interference.min_headroom_db(), list);
  while (std::ssize(group) < settings.max_group) {
    const size_t next = Weakest(list, interference.min_headroom_db(), contenders.ids);
    if (next == list.size) break;
    list.headroom_db[next] = -kInfinity;
    group.push_back({list.rows[next], contenders.power_dbm[list.rows[next]]});
    interference.Add(ReceivedDb(contenders, group.back(), settings.reference_power_dbm));
  }
  std::reverse(group.begin(), group.end());
}

}  // namespace noma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noma {
namespace {

HWY_EXPORT(ChooseGroup);

class Bms final : public Policy {
 public:
  explicit Bms(const PolicySettings& settings) : settings_(settings) {}

  void Choose(const Contenders& contenders, Group& group) override {
    const size_t padded = contenders.size() + 16;
    snr_db_.resize(padded);
    headroom_db_.resize(padded);
    rows_.resize(padded);
    HWY_DYNAMIC_DISPATCH(ChooseGroup)
    (contenders, settings_, snr_db_.data(), headroom_db_.data(), rows_.data(), group);
  }

 private:
  PolicySettings settings_;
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
