#include "lib/import/measurements.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "lib/radio/units.h"

namespace noma {
namespace {

void AddOnce(const std::string& text, std::vector<std::string>& texts) {
  if (std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
}

}  // namespace

Status Measurements::Add(const Reading& reading) {
  if (reading.device.empty() || !(std::abs(reading.snr_db) <= kMaxAbsSnrDb)) {
    Skip(reading.device.empty() ? "no device" : kSkippedImpossible);
    return OkStatus();
  }
  if (std::ssize(samples_) == kMaxSamples) {
    return Invalid("more than {} samples; import fewer files, or choose rows with --where",
                   kMaxSamples);
  }
  if (first_cell_.empty()) first_cell_ = reading.cell;
  if (!has_several_cells_ && !reading.cell.empty() && reading.cell != first_cell_) {
    has_several_cells_ = true;
    Warn("the samples come from several cells or runs and now share one; choose one with --where");
  }
  NOMA_ASSIGN_OR_RETURN(const DeviceId device, reading.is_rnti ? names_.Add(NameOfRnti(reading))
                                                               : names_.Add(reading.device));
  const double buffer_bits = std::clamp<double>(std::ceil(reading.buffer_bits), 0, UINT32_MAX);
  samples_.push_back({reading.seconds, device, static_cast<float>(reading.snr_db),
                      static_cast<uint32_t>(buffer_bits)});
  snr_sum_db_ += reading.snr_db;
  unfinished_.first_seconds = std::min(unfinished_.first_seconds, reading.seconds);
  unfinished_.last_seconds = std::max(unfinished_.last_seconds, reading.seconds);
  CoverTime(reading.seconds);
  unfinished_.has_rntis = unfinished_.has_rntis || reading.is_rnti;
  return OkStatus();
}

void Measurements::CoverTime(double seconds) {
  unfinished_.first_record_seconds = std::min(unfinished_.first_record_seconds, seconds);
  unfinished_.last_record_seconds = std::max(unfinished_.last_record_seconds, seconds);
}

std::string Measurements::NameInCell(std::string_view rnti, std::string_view cell) {
  std::string name(rnti);
  if (cell.empty()) return name;
  const std::string& owner = first_cell_of_rnti_.try_emplace(name, cell).first->second;
  return owner == cell ? name : fmt::format("{}@{}", name, cell);
}

std::string Measurements::NameOfRnti(const Reading& reading) {
  // Released RNTIs carry over into the next file of a rotated log, but not into a file that
  // overlaps the previous one in time.
  const bool starts_file = !unfinished_.has_rntis && !sources_.empty();
  if (starts_file && reading.seconds < sources_.back().last_seconds) rnti_uses_.clear();
  std::string name = NameInCell(reading.device, reading.cell);
  RntiUse& use = rnti_uses_[name];
  use.user += std::exchange(use.is_released, false);
  return use.user == 1 ? name : fmt::format("{}#{}", name, use.user);
}

void Measurements::Release(std::string_view rnti, std::string_view cell) {
  if (!cell.empty() && !first_cell_of_rnti_.contains(std::string(rnti))) return;
  const auto use = rnti_uses_.find(NameInCell(rnti, cell));
  if (use != rnti_uses_.end()) use->second.is_released = true;
}

void Measurements::Skip(std::string_view reason, int64_t count) {
  auto entry = skipped_.find(reason);
  if (entry == skipped_.end()) entry = skipped_.emplace(reason, 0).first;
  entry->second += count;
}

void Measurements::Warn(const std::string& text) { AddOnce(text, warnings_); }

void Measurements::Assume(const std::string& text) { AddOnce(text, assumptions_); }

Status Measurements::FinishFile(std::string file, Recognition recognition,
                                std::string_view short_name) {
  LogSource source = std::exchange(unfinished_, {.first_sample = samples_.size()});
  source.file = std::move(file);
  source.recognition = std::move(recognition);
  source.samples = samples_.size() - source.first_sample;
  if (source.has_rntis) {
    source.station = ChooseStation(source);
    if (source.station == std::ssize(station_names_)) station_names_.emplace_back(short_name);
    NOMA_RETURN_IF_ERROR(At(source.file, KeepStationsApart(source)));
  }
  sources_.push_back(std::move(source));
  return OkStatus();
}

// The first base station that has no file of the same kind overlapping this one in time.
int Measurements::ChooseStation(const LogSource& source) {
  std::vector<bool> is_busy(station_names_.size() + 1);
  for (const LogSource& other : sources_) {
    const bool overlaps = other.first_record_seconds == source.first_record_seconds ||
                          (other.first_record_seconds < source.last_record_seconds &&
                           source.first_record_seconds < other.last_record_seconds);
    if (!other.has_rntis || !overlaps) continue;
    if (other.recognition.layout == source.recognition.layout &&
        other.recognition.channel == source.recognition.channel) {
      is_busy[other.station] = true;
    } else {
      Warn(
          "logs of different kinds that overlap in time were taken for one base station's, so an "
          "RNTI in both is one device");
    }
  }
  return static_cast<int>(std::find(is_busy.begin(), is_busy.end(), false) - is_busy.begin());
}

Status Measurements::KeepStationsApart(const LogSource& source) {
  absl::flat_hash_map<DeviceId, DeviceId> new_ids;
  for (Sample& sample : std::span(samples_).subspan(source.first_sample)) {
    const auto [entry, is_new] = new_ids.try_emplace(sample.device, sample.device);
    if (is_new && first_station_of_rnti_.try_emplace(sample.device, source.station).first->second !=
                      source.station) {
      NOMA_ASSIGN_OR_RETURN(entry->second,
                            names_.Add(fmt::format("{}@{}", names_.NameOf(sample.device),
                                                   station_names_[source.station])));
      Warn(
          "files that overlap in time use the same RNTI or module, so they were taken for "
          "different base stations, whose devices now share one cell");
    }
    sample.device = entry->second;
  }
  return OkStatus();
}

std::optional<double> Measurements::span_seconds() const {
  double first = HUGE_VAL;
  double last = -HUGE_VAL;
  for (const LogSource& source : sources_) {
    if (source.samples > 0 && source.recognition.time == kNoClock) return {};
    first = std::min(first, source.first_seconds);
    last = std::max(last, source.last_seconds);
  }
  // A double holds an epoch time only to a fraction of a microsecond.
  return std::round((last - first) * 1e6) / 1e6;
}

}  // namespace noma
