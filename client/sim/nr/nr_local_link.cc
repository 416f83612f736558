#include "client/sim/nr/nr_link.h"
#include "lib/simulation/local_nr_cell.h"

namespace noma {
namespace {

class NrLocalLink final : public NrLink {
 public:
  explicit NrLocalLink(LocalNrCell local) : local_(std::move(local)) {}

  Status Schedule(const NrReport& report, NrDecision& decision) override {
    const auto start = Latencies::Clock::now();
    NOMA_RETURN_IF_ERROR(local_.Schedule(report));
    latencies_.Add(Latencies::Clock::now() - start);
    decision = local_.cell().decision();
    for (const FrameResult& result : local_.cell().closed_frames()) results_.push_back(result);
    return OkStatus();
  }

  Status Remove(std::span<const DeviceId> devices) override {
    local_.Remove(devices);
    return OkStatus();
  }

  void TakeResults(std::vector<FrameResult>& results) override {
    std::move(results_.begin(), results_.end(), std::back_inserter(results));
    results_.clear();
  }

 private:
  LocalNrCell local_;
  std::vector<FrameResult> results_;
};

}  // namespace

StatusOr<std::unique_ptr<NrLink>> LinkNrInProcess(const CellConfig& config,
                                                  std::optional<FleetConfig> agents) {
  NOMA_ASSIGN_OR_RETURN(LocalNrCell local, LocalNrCell::Create(config, std::move(agents)));
  return std::make_unique<NrLocalLink>(std::move(local));
}

}  // namespace noma
