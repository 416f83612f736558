#include "server/cells/device_page.h"

#include <algorithm>
#include <cmath>

#include <absl/strings/str_split.h>

#include "lib/base/check.h"
#include "lib/base/text.h"
#include "lib/cell/explanation.h"

namespace noma {
namespace {

constexpr int kDefaultPageDevices = 100;
constexpr int kMaxPageDevices = 5000;

static_assert(v1::LOSS_REASON_REMOVED == static_cast<int>(LossReason::kRemoved) + 1);
v1::LossReason ReasonToProto(size_t reason) { return static_cast<v1::LossReason>(reason + 1); }

v1::DeviceStory StoryToProto(const DeviceStory& story, const CellConfig& config) {
  const DeviceCounts& counts = story.counts;
  v1::DeviceStory message;
  message.set_device_id(story.device);
  message.set_offered(story.offered);
  message.set_delivered(counts.delivered);
  message.set_lost(counts.lost);
  const LossReason reason = counts.main_reason;
  message.set_reason(ReasonToProto(static_cast<size_t>(reason)));
  if ((reason == LossReason::kWeakChannel || reason == LossReason::kLowPower) &&
      std::isfinite(counts.shortfall.snr_db)) {
    message.set_shortfall_db(counts.shortfall.snr_db);
  }
  message.set_explanation(Explain(story, config));
  if (counts.delivered > 0) {
    message.set_mean_delay_slots(counts.mean_delay_slots);
    message.set_max_delay_slots(counts.max_delay_slots);
  }
  if (story.snr) message.set_snr_db(story.snr->snr_db);
  if (story.snr && story.snr->age_slots) message.set_snr_age_slots(*story.snr->age_slots);
  if (counts.grants.power_dbm != kSilentDbm) message.set_power_dbm(counts.grants.power_dbm);
  if (counts.grants.mcs != RecentGrants::kNoMcs) message.set_mcs(counts.grants.mcs);
  if (counts.grants.transmissions > 0) {
    message.set_bler(static_cast<float>(counts.grants.failures) /
                     static_cast<float>(counts.grants.transmissions));
  }
  if (std::isfinite(story.battery_j)) message.set_battery_j(story.battery_j);
  message.set_has_agent(story.has_agent);
  return message;
}

const char* OrderName(bool is_by_loss) { return is_by_loss ? "loss" : "id"; }

}  // namespace

StatusOr<DevicePage> DevicePage::Of(const v1::ListDevicesRequest& request) {
  NOMA_RETURN_IF_ERROR(FirstError(
      {CheckRange<int>("order", request.order(), v1::DeviceOrder_MIN, v1::DeviceOrder_MAX),
       CheckRange("page_size", request.page_size(), 0, INT32_MAX),
       CheckRange("the number of device_ids", request.device_ids_size(), 0, kMaxPageDevices)}));
  DevicePage page;
  page.is_by_loss_ = request.order() == v1::DEVICE_ORDER_LOSS;
  page.size_ = request.page_size() == 0 ? kDefaultPageDevices
                                        : std::min(request.page_size(), kMaxPageDevices);
  if (request.page_token().empty()) return page;

  const std::vector<std::string> parts =
      absl::StrSplit(request.page_token(), absl::MaxSplits('.', 2));
  DeviceKey& after = page.after_.emplace();
  if (parts.size() != 3 || parts[0] != OrderName(page.is_by_loss_) ||
      !Parse(parts[1], after.lost).ok() || !Parse(parts[2], after.device).ok()) {
    return Invalid("page_token is {}, which is not the next_page_token of a list in this order",
                   Quoted(request.page_token()));
  }
  return page;
}

std::vector<DeviceId> DevicePage::Select(std::vector<DeviceKey> keys,
                                         v1::ListDevicesResponse& response) const {
  NOMA_DCHECK(size_ > 0);  // The page comes from DevicePage::Of.
  if (after_) std::erase_if(keys, [this](const DeviceKey& key) { return !(*after_ < key); });
  if (keys.size() > size_) {
    std::nth_element(keys.begin(), keys.begin() + size_ - 1, keys.end());
    keys.resize(size_);
    response.set_next_page_token(
        fmt::format("{}.{}.{}", OrderName(is_by_loss_), keys.back().lost, keys.back().device));
  }
  std::vector<DeviceId> ids(keys.size());
  std::ranges::transform(keys, ids.begin(), &DeviceKey::device);
  // Removing a device renumbers the rows, so the scan may have seen a device twice.
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

void DevicePage::Write(std::vector<DeviceStory> stories, const CellConfig& config,
                       const ByLossReason<uint64_t>& cell_losses,
                       v1::ListDevicesResponse& response) const {
  std::ranges::sort(stories, std::less<>(), [this](const DeviceStory& story) {
    return KeyOf(story.device, story.counts.lost);
  });
  for (const DeviceStory& story : stories) *response.add_devices() = StoryToProto(story, config);

  for (size_t reason = 0; reason < cell_losses.size(); ++reason) {
    if (cell_losses[reason] == 0) continue;
    v1::LossCount& count = *response.add_cell_losses();
    count.set_reason(ReasonToProto(reason));
    count.set_packets(cell_losses[reason]);
  }
  std::stable_sort(
      response.mutable_cell_losses()->pointer_begin(),
      response.mutable_cell_losses()->pointer_end(),
      [](const v1::LossCount* a, const v1::LossCount* b) { return a->packets() > b->packets(); });
}

}  // namespace noma
