#include "client/agent/checkpoint.h"

#include <algorithm>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "noma/v1/snapshot.pb.h"
#include "proto/cpp/checksum.h"

namespace noma {
namespace {

constexpr std::string_view kMagic = "noma-agent checkpoint ";
constexpr int kVersion = 2;  // Version 2 adds the levels of a round that was planned ahead.

StatusOr<v1::AgentCheckpoint> Decode(std::string_view bytes) {
  const size_t line_end = bytes.find('\n');
  int version = 0;
  if (!bytes.starts_with(kMagic) || line_end == std::string_view::npos ||
      !Parse(bytes.substr(kMagic.size(), line_end - kMagic.size()), version).ok() || version < 1) {
    return Invalid("not a checkpoint of noma-agent");
  }
  if (version > kVersion)
    return Invalid("version {} is from a newer release, and this one reads up to {}", version,
                   kVersion);
  v1::AgentCheckpoint checkpoint;
  NOMA_RETURN_IF_ERROR(At("damaged", ParseWithChecksum(bytes.substr(line_end + 1), checkpoint)));
  return checkpoint;
}

template <typename T>
Status CheckSame(std::string_view what, const T& saved, const T& now) {
  return saved == now ? OkStatus()
                      : Invalid("saved with {} {}, not {}", what, Quoted(ToText(saved)),
                                Quoted(ToText(now)));
}

StatusOr<FleetState> StateFrom(std::string_view bytes, const std::string& cell_id,
                               const FleetConfig& config) {
  NOMA_ASSIGN_OR_RETURN(const v1::AgentCheckpoint checkpoint, Decode(bytes));
  NOMA_RETURN_IF_ERROR(FirstError({
      CheckSame("--cell", checkpoint.cell_id(), cell_id),
      CheckSame("--learner", checkpoint.learner(), config.learner),
      CheckSame("--seed", checkpoint.seed(), config.seed),
      CheckSame("frames_per_round", checkpoint.frames_per_round(),
                config.settings.frames_per_round),
      CheckSame("power_levels", checkpoint.power_levels(), config.settings.power_levels),
      CheckRange("first_frame", checkpoint.first_frame(), 0, kMaxFrame + 1),
  }));
  if (!std::equal(config.devices.begin(), config.devices.end(), checkpoint.devices().begin(),
                  checkpoint.devices().end(), [](DeviceId id, const v1::LearnerState& saved) {
                    return id == saved.device_id();
                  })) {
    return Invalid("saved with other --devices ({} of them)", checkpoint.devices_size());
  }
  FleetState state{.first_frame = checkpoint.first_frame()};
  for (const v1::LearnerState& device : checkpoint.devices()) {
    state.learners.emplace_back(device.values().begin(), device.values().end());
    state.levels.insert(state.levels.end(), device.levels().begin(), device.levels().end());
  }
  return state;
}

}  // namespace

Status SaveCheckpoint(const std::filesystem::path& path, const std::string& cell_id,
                      const Fleet& fleet) {
  const FleetConfig& config = fleet.config();
  const FleetState state = fleet.Save();
  v1::AgentCheckpoint checkpoint;
  checkpoint.set_cell_id(cell_id);
  checkpoint.set_learner(config.learner);
  checkpoint.set_seed(config.seed);
  checkpoint.set_frames_per_round(config.settings.frames_per_round);
  checkpoint.set_power_levels(config.settings.power_levels);
  checkpoint.set_first_frame(state.first_frame);
  for (size_t i = 0; i < config.devices.size(); ++i) {
    v1::LearnerState& device = *checkpoint.add_devices();
    device.set_device_id(config.devices[i]);
    device.mutable_values()->Assign(state.learners[i].begin(), state.learners[i].end());
    const size_t frames = config.settings.frames_per_round;
    if (!state.levels.empty()) device.set_levels(&state.levels[i * frames], frames);
  }
  if (checkpoint.ByteSizeLong() > INT32_MAX - 64) {
    return Invalid("{}: a checkpoint cannot exceed 2 GiB; split the devices among more agents",
                   path.string());
  }
  const int version = state.levels.empty() ? 1 : kVersion;  // So that older agents can read it.
  return WriteFile(path,
                   fmt::format("{}{}\n{}", kMagic, version, SerializeWithChecksum(checkpoint)));
}

StatusOr<std::optional<FleetState>> LoadCheckpoint(const std::filesystem::path& path,
                                                   const std::string& cell_id,
                                                   const FleetConfig& config) {
  const StatusOr<std::string> bytes = ReadFile(path, INT32_MAX);
  if (absl::IsNotFound(bytes.status())) return std::nullopt;
  NOMA_RETURN_IF_ERROR(bytes.status());
  StatusOr<FleetState> state = StateFrom(*bytes, cell_id, config);
  if (!state.ok())
    return Invalid("{}: {}; move it away to start afresh", path.string(),
                   MessageOf(state.status()));
  return *std::move(state);
}

}  // namespace noma
