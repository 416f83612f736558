#include "lib/import/measurements.h"

#include <algorithm>
#include <cmath>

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
    Warn("the samples come from several cells and now share one; choose a cell with --where");
  }
  NOMA_ASSIGN_OR_RETURN(const DeviceId device, reading.is_rnti ? names_.Add(NameInCell(reading))
                                                               : names_.Add(reading.device));
  const double buffer_bits = std::clamp<double>(std::ceil(reading.buffer_bits), 0, UINT32_MAX);
  samples_.push_back({reading.seconds, device, static_cast<float>(reading.snr_db),
                      static_cast<uint32_t>(buffer_bits)});
  snr_sum_db_ += reading.snr_db;
  return OkStatus();
}

std::string Measurements::NameInCell(const Reading& reading) {
  std::string name(reading.device);
  const std::string& owner = first_cell_of_rnti_.try_emplace(name, reading.cell).first->second;
  return owner == reading.cell ? name : fmt::format("{}@{}", name, reading.cell);
}

void Measurements::Skip(std::string_view reason, int64_t count) {
  auto entry = skipped_.find(reason);
  if (entry == skipped_.end()) entry = skipped_.emplace(reason, 0).first;
  entry->second += count;
}

void Measurements::Warn(const std::string& text) { AddOnce(text, warnings_); }

void Measurements::Assume(const std::string& text) { AddOnce(text, assumptions_); }

void Measurements::FinishFile(std::string file, Recognition recognition) {
  const size_t first =
      sources_.empty() ? 0 : sources_.back().first_sample + sources_.back().samples;
  sources_.push_back({std::move(file), std::move(recognition), first, samples_.size() - first});
}

}  // namespace noma
