// The server's cells, by id. A function that changes them returns OK only after the change has been
// committed. Thread-safe.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "lib/base/mutex.h"
#include "server/cells/hosted_cell.h"

namespace noma {

class CellRegistry {
 public:
  using CellPtr = std::shared_ptr<HostedCell>;

  CellRegistry(const CellServices& services, const CellLimits& limits, int max_cells)
      : services_(services), limits_(limits), max_cells_(max_cells) {}

  // Restores all the cells in the store.
  Status Load() ABSL_LOCKS_EXCLUDED(mutex_);

  StatusOr<v1::CreateCellResponse> Create(const std::string& id, const v1::CellConfig& config)
      ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<CellPtr> Find(const std::string& id) const ABSL_LOCKS_EXCLUDED(mutex_);
  std::vector<CellPtr> All() const ABSL_LOCKS_EXCLUDED(mutex_);
  Status Delete(HostedCell& cell) ABSL_LOCKS_EXCLUDED(mutex_);
  StatusOr<v1::CellSnapshot> Export(const HostedCell& cell) const;
  StatusOr<CellPtr> Import(const std::string& id, const v1::CellSnapshot& snapshot)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Ends every call on every cell, and refuses new cells.
  void Stop() ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // Returns the cell with this id, and whether this call added it. `log_verb` is the word for that
  // in the log.
  StatusOr<std::pair<CellPtr, bool>> Insert(const std::string& id, v1::CellSnapshot snapshot,
                                            const char* log_verb) ABSL_LOCKS_EXCLUDED(mutex_);

  const CellServices services_;
  const CellLimits limits_;
  const int max_cells_;

  mutable SharedMutex mutex_;
  std::map<std::string, CellPtr> cells_ ABSL_GUARDED_BY(mutex_);
  Status stopped_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace noma
