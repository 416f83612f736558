// The server's cells, by id. A change has been stored by the time it returns OK. Thread-safe.
#pragma once

#include <map>
#include <memory>
#include <shared_mutex>
#include <string>
#include <vector>

#include "server/cells/hosted_cell.h"

namespace noma {

class CellRegistry {
 public:
  using CellPtr = std::shared_ptr<HostedCell>;

  CellRegistry(const CellServices& services, const CellLimits& limits, int max_cells)
      : services_(services), limits_(limits), max_cells_(max_cells) {}

  // Brings back the cells in the store.
  Status Load();

  StatusOr<v1::CreateCellResponse> Create(const std::string& id, const v1::CellConfig& config);
  StatusOr<CellPtr> Find(const std::string& id) const;
  std::vector<CellPtr> All() const;
  Status Delete(HostedCell& cell);
  StatusOr<v1::CellSnapshot> Export(const HostedCell& cell) const;
  StatusOr<CellPtr> Import(const std::string& id, const v1::CellSnapshot& snapshot);

  // Ends every call on every cell, and refuses new cells.
  void Stop();

 private:
  // The cell with this id, and whether it was made just now.
  StatusOr<std::pair<CellPtr, bool>> Insert(const std::string& id, v1::CellSnapshot snapshot);

  const CellServices services_;
  const CellLimits limits_;
  const int max_cells_;

  mutable std::shared_mutex mutex_;
  std::map<std::string, CellPtr> cells_;
  Status stopped_;
};

}  // namespace noma
