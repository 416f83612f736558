#include "client/sim/replay/timed_nr_link.h"
#include "lib/simulation/local_nr_cell.h"

namespace noma {
namespace {

class NrLocalLink final : public TimedNrLink {
 public:
  explicit NrLocalLink(LocalNrCell local) : local_(std::move(local)) {}

  Status Schedule(const NrReport& report, NrDecision& decision) override {
    const auto start = Latencies::Clock::now();
    NOMA_RETURN_IF_ERROR(local_.Schedule(report, decision));
    latencies_.Add(Latencies::Clock::now() - start);
    return OkStatus();
  }

  Status Remove(std::span<const DeviceId> devices) override { return local_.Remove(devices); }

  void TakeResults(std::vector<FrameResult>& results) override { local_.TakeResults(results); }

 private:
  LocalNrCell local_;
};

}  // namespace

StatusOr<std::unique_ptr<TimedNrLink>> LinkNrInProcess(const CellConfig& config,
                                                       std::optional<FleetConfig> agents) {
  NOMA_ASSIGN_OR_RETURN(LocalNrCell local, LocalNrCell::Create(config, std::move(agents)));
  return std::make_unique<NrLocalLink>(std::move(local));
}

}  // namespace noma
