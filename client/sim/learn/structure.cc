#include "client/sim/learn/structure.h"

#include <vector>

#include "lib/base/text.h"
#include "lib/radio/units.h"

namespace noma {
namespace {

// Above every frame number, so distinct from the scenario's random streams.
enum StructureStream : uint64_t { kPhaseStream = kMaxFrame + 1, kPlaceStream, kFadingStream };

void KeepPeriodicPackets(int period_frames, const Random& phases, FrameNumber frame,
                         std::span<SlotReport> reports) {
  const auto phase_now = static_cast<int64_t>(frame % period_frames);
  for (SlotReport& report : reports) {
    std::erase_if(report.packets, [&](const Packet& packet) {
      return phases.Fork(packet.device).Between(0, period_frames - 1) != phase_now;
    });
  }
}

void PlaceNearAndFar(const Structure& structure, double far_share, const Random& places,
                     Random fading, std::span<SlotReport> reports) {
  const std::vector<DeviceId>& devices = reports.front().channels.front().devices;
  for (size_t i = 0; i < devices.size(); ++i) {
    const bool is_far = places.Fork(devices[i]).Chance(far_share);
    const double mean_snr_db = is_far ? structure.far_snr_db : structure.near_snr_db;
    for (SlotReport& report : reports) {
      report.channels.front().snr_db[i] =
          static_cast<float>(mean_snr_db + LinearToDb(fading.Exponential()));
    }
  }
}

}  // namespace

Status Validate(const Structure& structure) {
  NOMA_RETURN_IF_ERROR(CheckRange("--period-frames", structure.period_frames, 1, 1'000'000));
  NOMA_RETURN_IF_ERROR(CheckRange("--far-share", structure.far_share, 0, 1));
  // The deepest fade that can be drawn, 160 dB, must still leave a valid report.
  NOMA_RETURN_IF_ERROR(CheckRange("--near-snr-db", structure.near_snr_db, -40, 150));
  NOMA_RETURN_IF_ERROR(CheckRange("--far-snr-db", structure.far_snr_db, -40, 150));
  if (structure.change_round && structure.period_frames == 1 && !structure.far_share) {
    return Invalid("--change-round has nothing to change; add --period-frames or --far-share");
  }
  return OkStatus();
}

void ImposeStructure(const Structure& structure, uint64_t seed, int round, FrameNumber frame,
                     std::span<SlotReport> reports) {
  const Random random(seed);
  const uint64_t changes = structure.change_round && round >= *structure.change_round ? 1 : 0;
  if (structure.period_frames > 1) {
    KeepPeriodicPackets(structure.period_frames, random.Fork(kPhaseStream).Fork(changes), frame,
                        reports);
  }
  if (structure.far_share) {
    PlaceNearAndFar(structure, *structure.far_share, random.Fork(kPlaceStream).Fork(changes),
                    random.Fork(kFadingStream).Fork(frame), reports);
  }
}

}  // namespace noma
