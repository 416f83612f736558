// The lines that a replay's summary has for both kinds of cell.
#pragma once

#include <string>
#include <string_view>

#include "client/sim/replay/replay_flags.h"

namespace noma {

inline void PrintSummaryLine(std::string_view label, const std::string& text) {
  fmt::print("{:<14}{}\n", label, text);
}

inline void PrintPolicyLine(const ReplayFlags& flags, const CellConfig& config,
                            const std::string& cell_id) {
  PrintSummaryLine("policy", flags.remote.has_server()
                                 ? fmt::format("{}, in cell {} on {}", config.policy, cell_id,
                                               flags.remote.connection.server)
                                 : config.policy);
}

inline void PrintLatencyLine(const ReplayFlags& flags, const Latencies& latencies) {
  if (latencies.count() == 0) return;
  const Percentiles us = latencies.Summarize();
  PrintSummaryLine("slot latency",
                   fmt::format("p50 {:.1f} us, p99 {:.1f} us, {}", us.p50, us.p99,
                               flags.remote.has_server() ? "over gRPC" : "in process"));
}

}  // namespace noma
