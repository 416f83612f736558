#pragma once

#include <optional>

#include "proto/cpp/convert.h"
#include "server/cells/cell_registry.h"
#include "tests/support/status_matchers.h"

namespace noma {

// The server without its gRPC layer.
struct TestServer {
  explicit TestServer(const std::optional<std::filesystem::path>& directory = std::nullopt,
                      HistoryLimits history = {})
      : store(Must(Store::Open(directory, history))) {
    EXPECT_THAT(cells.Load(), IsOk());
  }
  ~TestServer() { cells.Stop(); }

  CellRegistry::CellPtr Create(const std::string& id, const CellConfig& config) {
    EXPECT_THAT(cells.Create(id, ToProto(config)), IsOk());
    return Must(cells.Find(id));
  }

  std::unique_ptr<Store> store;
  ServerMetrics metrics;
  Dispatcher dispatcher;
  Journal journal{*store, /*max_backlog_bytes=*/64 << 20};
  CellRegistry cells{{*store, journal, dispatcher, metrics}, {}, /*max_cells=*/100};
};

inline StatusOr<Decision> Send(HostedCell& cell, const SlotReport& report) {
  v1::SlotReport message;
  v1::SlotDecision answer;
  ToProto(report, message);
  NOMA_RETURN_IF_ERROR(cell.Schedule(nullptr, message, answer));
  Decision decision;
  FromProto(answer, decision);
  return decision;
}

}  // namespace noma
