// The calls of HostedCell that read many devices or decisions, and must not delay a slot.
#include <thread>

#include "lib/base/text.h"
#include "server/cells/device_page.h"
#include "server/cells/hosted_cell.h"

namespace noma {
namespace {

// Each takes a few microseconds.
constexpr size_t kKeysPerTurn = 512;
constexpr size_t kLookupsPerTurn = 32;

constexpr int kDefaultDecisions = 100;

}  // namespace

template <typename Step>
Status HostedCell::BetweenSlots(size_t steps, size_t steps_per_turn, Step step) {
  constexpr std::chrono::microseconds kPause(20);
  constexpr int kMostTries = 200;
  for (size_t done = 0; done < steps;) {
    // The pause lets a waiting slot in. Blocking would make each slot's unlock a system call.
    if (done > 0) std::this_thread::sleep_for(kPause);
    std::unique_lock lock(mutex_, std::try_to_lock);
    for (int tries = 1; !lock.owns_lock(); ++tries) {
      std::this_thread::sleep_for(kPause);
      tries < kMostTries ? static_cast<void>(lock.try_lock()) : lock.lock();
    }
    NOMA_RETURN_IF_ERROR(closed_);
    for (const size_t end = std::min(done + steps_per_turn, steps); done < end; ++done) step(done);
  }
  return OkStatus();
}

Status HostedCell::ListDevices(const AgentName& agent, const v1::ListDevicesRequest& request,
                               v1::ListDevicesResponse& response) {
  NOMA_ASSIGN_OR_RETURN(const DevicePage page, DevicePage::Of(request));
  if (agent && request.device_ids().empty()) {
    return absl::PermissionDeniedError("an agent's token must name its own devices in device_ids");
  }
  CellConfig config;
  ByLossReason<uint64_t> cell_losses{};
  size_t rows = 0;
  NOMA_RETURN_IF_ERROR(BetweenSlots(1, 1, [&](size_t /*step*/) {
    config = cell_->config();
    cell_losses = cell_->counts().cell_losses();
    rows = cell_->devices().size();
  }));

  const Roster& roster = cell_->devices().roster();
  const CountTable& counts = cell_->counts();
  std::vector<DeviceKey> keys;
  const auto add_key = [&](DeviceRow row) {
    keys.push_back(page.KeyOf(roster.ids()[row], counts[row].lost));
  };
  if (request.device_ids().empty()) {
    keys.reserve(rows);
    // Last row first: a removal moves rows to lower numbers, and none must be missed.
    NOMA_RETURN_IF_ERROR(BetweenSlots(rows, kKeysPerTurn, [&](size_t step) {
      if (const size_t row = rows - 1 - step; row < roster.size())
        add_key(static_cast<DeviceRow>(row));
    }));
  } else {
    std::vector<DeviceId> named(request.device_ids().begin(), request.device_ids().end());
    std::ranges::sort(named);
    named.erase(std::unique(named.begin(), named.end()), named.end());
    keys.reserve(named.size());
    Status allowed;
    NOMA_RETURN_IF_ERROR(BetweenSlots(named.size(), kLookupsPerTurn, [&](size_t i) {
      if (allowed.ok()) allowed = owners_.Check(agent, {&named[i], 1}, Owners::Unowned::kRefused);
      if (const std::optional<DeviceRow> row = roster.Find(named[i])) add_key(*row);
    }));
    NOMA_RETURN_IF_ERROR(allowed);
  }
  response.set_device_count(static_cast<int>(keys.size()));

  const std::vector<DeviceId> ids = page.Select(std::move(keys), response);
  std::vector<DeviceStory> stories;
  stories.reserve(ids.size());
  NOMA_RETURN_IF_ERROR(BetweenSlots(ids.size(), kLookupsPerTurn, [&](size_t i) {
    if (const std::optional<DeviceRow> row = roster.Find(ids[i])) {
      stories.push_back(cell_->StoryOf(*row));
    }
  }));
  page.Write(std::move(stories), config, cell_losses, response);
  return OkStatus();
}

Status HostedCell::ListDecisions(const v1::ListDecisionsRequest& request,
                                 v1::ListDecisionsResponse& response) {
  NOMA_RETURN_IF_ERROR(CheckRange("limit", request.limit(), 0, INT32_MAX));
  const uint64_t limit = request.limit() == 0 ? kDefaultDecisions : request.limit();
  uint64_t first = 0;
  uint64_t end = 0;
  NOMA_RETURN_IF_ERROR(BetweenSlots(1, 1, [&](size_t /*step*/) {
    end = decisions_.end();
    first = end - std::min(limit, end - decisions_.begin());
  }));
  // Newest first, so that what a running cell overwrites meanwhile leaves no gap.
  std::vector<LoggedDecision> decisions;
  decisions.reserve(end - first);
  NOMA_RETURN_IF_ERROR(BetweenSlots(end - first, 1, [&](size_t step) {
    const uint64_t number = end - 1 - step;
    if (number >= decisions_.begin()) decisions.push_back(decisions_[number]);
  }));
  for (size_t i = decisions.size(); i-- > 0;) *response.add_decisions() = ToProto(decisions[i]);
  return OkStatus();
}

std::vector<DeviceId> HostedCell::Follow(std::span<const DeviceId> ids) {
  std::vector<DeviceId> followed;
  BetweenSlots(ids.size(), kKeysPerTurn, [&](size_t i) {
    if (cell_->Follow(ids[i])) followed.push_back(ids[i]);
  }).IgnoreError();  // A closed cell ends the watch.
  return followed;
}

void HostedCell::Unfollow(std::span<const DeviceId> ids) {
  BetweenSlots(ids.size(), kKeysPerTurn, [&](size_t i) { cell_->Unfollow(ids[i]); }).IgnoreError();
}

}  // namespace noma
