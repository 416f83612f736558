#include "lib/import/resampler.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

#include "lib/base/check.h"
#include "lib/base/random.h"
#include "lib/base/text.h"
#include "lib/radio/units.h"
#include "lib/simulation/paper_scenario.h"

namespace noma {
namespace {

bool IsEarlierSample(const Sample& a, const Sample& b) {
  return std::tie(a.seconds, a.snr_db, a.device) < std::tie(b.seconds, b.snr_db, b.device);
}

// Removes clock jitter and rounding error from the figures that we choose and print.
double ToThreeDigits(double value) {
  Parse(fmt::format("{:.3g}", value), value).IgnoreError();
  return value;
}

std::string Duration(double seconds) {
  if (seconds >= 2 * 86'400) return fmt::format("{:.0f} days", seconds / 86'400);
  return seconds >= 7200 ? fmt::format("{:.4g} h", seconds / 3600)
                         : fmt::format("{:.4g} s", seconds);
}

struct Extent {
  double first_seconds = HUGE_VAL;
  double last_seconds = -HUGE_VAL;
  std::string first_file;
  std::string last_file;
};

Extent AlignAndMeasure(Measurements& log, bool align_starts) {
  Extent extent;
  for (const LogSource& source : log.sources()) {
    if (source.samples == 0) continue;
    const auto samples =
        std::span(log.mutable_samples()).subspan(source.first_sample, source.samples);
    const auto [first, last] = std::minmax_element(samples.begin(), samples.end(), IsEarlierSample);
    const double shift = align_starts ? first->seconds : 0;
    for (Sample& sample : samples) sample.seconds -= shift;
    if (first->seconds < extent.first_seconds) {
      std::tie(extent.first_seconds, extent.first_file) = std::tie(first->seconds, source.file);
    }
    if (last->seconds > extent.last_seconds) {
      std::tie(extent.last_seconds, extent.last_file) = std::tie(last->seconds, source.file);
    }
  }
  return extent;
}

// `samples` are by device, then by time. With no second sample of any device, the whole span.
double MedianInterval(const std::vector<Sample>& samples, double span_seconds) {
  std::vector<double> gaps;
  for (size_t i = 1; i < samples.size(); ++i) {
    const double gap = samples[i].seconds - samples[i - 1].seconds;
    if (samples[i].device == samples[i - 1].device && gap > 0) gaps.push_back(gap);
  }
  if (gaps.empty()) gaps.push_back(span_seconds > 0 ? span_seconds : 1);
  const auto middle = gaps.begin() + (std::ssize(gaps) - 1) / 2;
  std::nth_element(gaps.begin(), middle, gaps.end());
  return ToThreeDigits(std::max(*middle, 1e-9));
}

// The paper's 100 kbits are 5 bits a symbol. On a weak channel hardly any such packet would fit, so
// there the sizes stop at four times what the mean SNR carries.
double DefaultMaxPacketKbits(const CellConfig& config, double mean_snr_db) {
  const double bits_per_symbol = std::min(5.0, 4 * Log2(1 + DbToLinear(mean_snr_db)));
  const double kbits = bits_per_symbol * config.rb_bandwidth_hz * config.slot_seconds / 1000;
  return std::clamp(ToThreeDigits(kbits), 0.001, kLargestPacketKbits);
}

Status SpanTooLong(const Extent& extent, double step_seconds) {
  const double span_seconds = extent.last_seconds - extent.first_seconds;
  const bool is_one_file = extent.first_file == extent.last_file;
  return Invalid(
      "{}: the samples span {}, which is more than {} slots of {} each; {} or raise --step-seconds",
      is_one_file ? extent.first_file
                  : fmt::format("from the start of {} to the end of {}", extent.first_file,
                                extent.last_file),
      Duration(span_seconds), kMaxImportedSlots, Duration(step_seconds),
      is_one_file ? "remove the stray rows," : "leave a file out, give --align-starts,");
}

}  // namespace

Status Validate(const ResampleOptions& options) {
  NOMA_RETURN_IF_ERROR(CheckRange("--step-seconds", options.step_seconds, 1e-9, 1e9));
  NOMA_RETURN_IF_ERROR(CheckRange("--hold-seconds", options.hold_seconds, 0, 1e9));
  return CheckRange("--max-packet-kbits", options.max_packet_kbits, 0.001, kLargestPacketKbits);
}

StatusOr<Resampler> Resampler::Create(Measurements& log, const CellConfig& config,
                                      const ResampleOptions& options) {
  NOMA_DCHECK(!log.samples().empty());
  NOMA_RETURN_IF_ERROR(Validate(options));
  Resampler resampler(log, config.slots_per_frame, options);
  const Extent extent = AlignAndMeasure(log, options.align_starts);
  const double span_seconds = extent.last_seconds - extent.first_seconds;
  resampler.start_seconds_ = extent.first_seconds;
  std::vector<Sample>& samples = log.mutable_samples();
  std::sort(samples.begin(), samples.end(), [](const Sample& a, const Sample& b) {
    return std::tie(a.device, a.seconds) < std::tie(b.device, b.seconds);
  });

  // A frame for each sample, unless that would make slots shorter than a real one.
  constexpr double kRealSlotSeconds = 0.001;
  constexpr double kIntervalsHeld = 3;
  ResamplePlan& plan = resampler.plan_;
  const double interval = plan.interval_seconds = MedianInterval(samples, span_seconds);
  plan.step_seconds = options.step_seconds.value_or(
      std::max(interval / config.slots_per_frame, std::min(interval, kRealSlotSeconds)));
  if (span_seconds / plan.step_seconds >= kMaxImportedSlots)
    return SpanTooLong(extent, plan.step_seconds);
  const double hold_seconds = options.hold_seconds.value_or(kIntervalsHeld * interval);
  const auto slots_in = [&plan](double seconds) {
    return std::llround(std::clamp<double>(seconds / plan.step_seconds, 1, kMaxImportedSlots));
  };
  plan.hold_slots = slots_in(hold_seconds);
  // The trace ends when the last sample's successor would be due.
  plan.slots = std::min<int64_t>(
      std::llround(span_seconds / plan.step_seconds) + slots_in(std::min(interval, hold_seconds)),
      kMaxImportedSlots + 1);
  plan.max_packet_kbits =
      options.max_packet_kbits.value_or(DefaultMaxPacketKbits(config, log.mean_snr_db()));

  resampler.CountRows(log);
  if (plan.rows > kMaxImportedRows) {
    return Invalid(
        "the trace would have {} rows, more than the limit of {}; raise --step-seconds "
        "from {}, or lower --hold-seconds from {}",
        plan.rows, kMaxImportedRows, plan.step_seconds, hold_seconds);
  }
  std::sort(samples.begin(), samples.end(), IsEarlierSample);
  return resampler;
}

int64_t Resampler::SlotOf(const Sample& sample) const {
  return std::llround((sample.seconds - start_seconds_) / plan_.step_seconds);
}

// The samples must be sorted by device, then by time.
void Resampler::CountRows(Measurements& log) {
  const std::vector<Sample>& samples = log.samples();
  int64_t simultaneous = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    const bool has_next = i + 1 < samples.size() && samples[i + 1].device == samples[i].device;
    const int64_t slots = (has_next ? SlotOf(samples[i + 1]) : plan_.slots) - SlotOf(samples[i]);
    plan_.rows += std::min(slots, plan_.hold_slots);
    plan_.measured_rows += slots > 0;
    simultaneous += has_next && samples[i + 1].seconds == samples[i].seconds;
  }
  if (simultaneous > 0) {
    log.Warn(
        fmt::format("samples with the same device and time as another were averaged ({}); if "
                    "they are different links, give --device-column or --where",
                    simultaneous));
  }
}

std::vector<std::string> Resampler::MadeUpChannels() const {
  std::vector<std::string> lines = log_->assumptions();
  if (options_.align_starts) lines.emplace_back("a common start for all files");
  if (plan_.rows > plan_.measured_rows) {
    lines.push_back(fmt::format("{} of the {} channel reports, by holding a sample for up to {}",
                                plan_.rows - plan_.measured_rows, plan_.rows,
                                Duration(plan_.step_seconds * plan_.hold_slots)));
  }
  if (options_.rayleigh_fading) {
    lines.push_back(fmt::format("Rayleigh fading in every slot, with seed {}", options_.seed));
  }
  return lines;
}

std::vector<std::string> Resampler::MadeUp() const {
  std::vector<std::string> lines = MadeUpChannels();
  lines.push_back(
      options_.packets_from_buffers
          ? fmt::format("deadlines at the end of each frame, for packets that are the measured "
                        "buffers cut to {} kbits",
                        plan_.max_packet_kbits)
          : fmt::format("all packets, generated by the paper's traffic model with sizes up to {} "
                        "kbits and seed {}",
                        plan_.max_packet_kbits, options_.seed));
  return lines;
}

bool Resampler::Next(SlotReport& report) {
  const std::vector<Sample>& samples = log_->samples();
  report.packets.clear();
  report.feedback.clear();
  report.channels.assign(1, {});
  while (report.channels.front().devices.empty()) {
    if (held_.empty())
      slot_ = next_sample_ < samples.size() ? SlotOf(samples[next_sample_]) : plan_.slots;
    if (slot_ >= plan_.slots) return false;
    report.time = {static_cast<FrameNumber>(slot_ / slots_per_frame_),
                   static_cast<int>(slot_ % slots_per_frame_)};
    TakeSamplesOfSlot();
    for (auto entry = held_.begin(); entry != held_.end();) {
      auto& [device, held] = *entry;
      const bool is_current = slot_ - held.slot < plan_.hold_slots;
      if (is_current) AddDevice(device, held, report);
      // Keep a device that has had a packet until the frame ends, so that it gets no second one.
      const bool is_needed = is_current || held.last_packet_frame == report.time.frame;
      entry = is_needed ? std::next(entry) : held_.erase(entry);
    }
    ++slot_;
  }
  return true;
}

void Resampler::TakeSamplesOfSlot() {
  const std::vector<Sample>& samples = log_->samples();
  for (; next_sample_ < samples.size() && SlotOf(samples[next_sample_]) == slot_; ++next_sample_) {
    const Sample& sample = samples[next_sample_];
    Held& held = held_[sample.device];
    if (held.slot != slot_) held = {.slot = slot_, .last_packet_frame = held.last_packet_frame};
    held.stream = streams_.try_emplace(sample.device, streams_.size()).first->second;
    held.snr_sum_db += sample.snr_db;
    ++held.samples;
    held.buffer_bits = std::max(held.buffer_bits, sample.buffer_bits);
  }
}

void Resampler::AddDevice(DeviceId device, Held& held, SlotReport& report) const {
  const SlotTime time = report.time;
  Random random = Random(options_.seed).Fork(time.frame).Fork(held.stream);
  double snr_db = held.snr_sum_db / held.samples;
  if (options_.rayleigh_fading) snr_db += LinearToDb(random.Fork(time.slot).Exponential());
  report.channels.front().devices.push_back(device);
  report.channels.front().snr_db.push_back(
      std::clamp(static_cast<float>(snr_db), -kMaxAbsSnrDb, kMaxAbsSnrDb));

  Traffic traffic;
  if (!options_.packets_from_buffers) {
    traffic = DrawTraffic(random, slots_per_frame_, plan_.max_packet_kbits);
  } else if (held.slot == slot_ && held.last_packet_frame != time.frame) {
    const auto max_bits = static_cast<uint32_t>(std::llround(plan_.max_packet_kbits * 1000));
    traffic = {std::min(held.buffer_bits, max_bits), time.slot, slots_per_frame_};
  }
  if (traffic.bits == 0 || traffic.arrival_slot != time.slot) return;
  report.packets.push_back({device, traffic.bits, traffic.deadline_slot});
  held.last_packet_frame = time.frame;
}

}  // namespace noma
