// The channels and traffic of one run, a frame at a time, whatever kind of data they come from.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "client/lab/native/experiment.h"

namespace noma::lab {

// Report is SlotReport for the paper's cell and NrReport for an NR cell.
template <typename Report>
struct Input {
  // Fills in the next slot in which something happens, or returns false at the end.
  std::function<StatusOr<bool>(Report&)> next_slot;
  std::function<std::string(DeviceId)> name_of = [](DeviceId id) { return ToText(id); };
  std::vector<std::string> warnings;     // What had to be guessed.
  std::vector<std::string> assumptions;  // What was made up for a log.
};

// Opens an experiment's data for each run of each policy. It reads a log only once, and must
// outlive the inputs that it opens.
class InputFactory {
 public:
  explicit InputFactory(Experiment experiment) : experiment_(std::move(experiment)) {}

  const Experiment& experiment() const { return experiment_; }

  // Run 0 has the experiment's seed. Later runs are seeded as in `noma-sim compare`.
  StatusOr<Input<SlotReport>> OpenPaper(uint64_t run);
  StatusOr<Input<NrReport>> OpenNr(uint64_t run);

 private:
  struct ResampledLog;

  // These ignore the experiment's limit on frames.
  StatusOr<Input<SlotReport>> OpenAllPaper(uint64_t run);
  StatusOr<Input<NrReport>> OpenAllNr(uint64_t run);
  StatusOr<std::shared_ptr<ResampledLog>> ResampleLog(uint64_t run);

  const Experiment experiment_;
  std::optional<Measurements> log_;
};

// Gathers an input's slots into frames.
template <typename Report>
class FrameReader {
 public:
  explicit FrameReader(Input<Report> input) : input_(std::move(input)) {}

  const Input<Report>& input() const { return input_; }

  // Fills `frame` with the slots of the next frame that has any, or returns false at the end.
  StatusOr<bool> Next(std::vector<Report>& frame) {
    size_t size = 0;
    while (true) {
      if (!has_next_) {
        NOMA_ASSIGN_OR_RETURN(has_next_, input_.next_slot(next_));
      }
      if (!has_next_ || (size > 0 && next_.time.frame != frame.front().time.frame)) break;
      if (size == frame.size()) frame.emplace_back();
      std::swap(frame[size], next_);  // Both keep their memory.
      frame[size].feedback.clear();   // It refers to another policy's grants.
      frame[size++].ends_frame = false;
      has_next_ = false;
    }
    frame.resize(size);
    if (size > 0) frame.back().ends_frame = true;
    return size > 0;
  }

 private:
  Input<Report> input_;
  Report next_;
  bool has_next_ = false;
};

}  // namespace noma::lab
