// Checks an NR cell's decisions against the rules of docs/nr.md, from its reports alone.
#pragma once

#include <map>
#include <optional>
#include <utility>

#include "lib/cell/config.h"
#include "lib/nr/messages.h"

namespace noma {

class NrRuleChecker {
 public:
  explicit NrRuleChecker(CellConfig config) : config_(std::move(config)) {}

  // For an update, from the frame in which it takes effect.
  void Configure(const CellConfig& config) { config_ = config; }
  void Forget(DeviceId device);

  // Names the first rule that `decision` breaks.
  Status Check(const NrReport& report, const NrDecision& decision);

 private:
  struct Block {
    SlotTime sent;
    int tbs_bits = 0;
    int transmissions = 0;
    bool awaits_feedback = true;
  };

  void TakeReport(const NrReport& report);
  Status CheckResource(const NrResource& resource, std::vector<int>& uses) const;
  Status CheckGrant(const NrGrant& grant, SlotTime time);

  CellConfig config_;
  std::map<std::pair<DeviceId, int>, Block> blocks_;
  std::map<DeviceId, DeviceSettings> settings_;
};

}  // namespace noma
