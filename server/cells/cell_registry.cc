#include "server/cells/cell_registry.h"

#include <algorithm>
#include <atomic>
#include <random>

#include <absl/strings/ascii.h>
#include <spdlog/spdlog.h>

#include "lib/base/text.h"
#include "lib/cell/settings.h"
#include "proto/cpp/convert.h"
#include "server/cells/snapshot.h"

namespace noma {
namespace {

// An id is used in logs, metric labels, gRPC metadata and file names, so it must need no escaping
// in any of them.
Status CheckCellId(const std::string& id) {
  const auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '.';
  };
  if (!id.empty() && id.size() <= 63 && absl::ascii_isalnum(id.front()) &&
      std::all_of(id.begin(), id.end(), is_allowed)) {
    return OkStatus();
  }
  return Invalid(
      "cell_id is {}; it must be 1 to 63 letters, digits, '-', '_' and '.', starting with a letter "
      "or a digit",
      Quoted(id));
}

std::string RandomUid() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

Status CheckUid(const std::string& uid) {
  if (uid.size() == 32 && std::ranges::all_of(uid, absl::ascii_isxdigit)) return OkStatus();
  return Invalid("uid is {}; it must be 32 hex digits, or empty", Quoted(uid));
}

Status NoSuchCellError(const std::string& id) {
  NOMA_RETURN_IF_ERROR(CheckCellId(id));
  return Error(StatusCode::kNotFound, "there is no cell {}", Quoted(id));
}

}  // namespace

Status CellRegistry::Load() {
  const WriterLock lock(mutex_);
  NOMA_ASSIGN_OR_RETURN(const std::vector<std::string> ids, services_.store.CellIds());
  for (const std::string& id : ids) {
    NOMA_RETURN_IF_ERROR(CheckCellId(id));
    NOMA_ASSIGN_OR_RETURN(const v1::CellSnapshot snapshot,
                          services_.store.Load(id, Store::History::kLatest));
    StatusOr<std::unique_ptr<CellKind>> cell = RestoreCell(snapshot, limits_);
    NOMA_RETURN_IF_ERROR(At("cell " + id, cell.status()));
    cells_[id] = std::make_shared<HostedCell>(id, *std::move(cell), snapshot, services_);
  }
  services_.metrics.SetCells(cells_.size());
  return OkStatus();
}

StatusOr<std::pair<CellRegistry::CellPtr, bool>> CellRegistry::Insert(const std::string& id,
                                                                      v1::CellSnapshot snapshot,
                                                                      const char* log_verb) {
  NOMA_RETURN_IF_ERROR(CheckCellId(id));
  if (snapshot.uid().empty()) snapshot.set_uid(RandomUid());
  NOMA_RETURN_IF_ERROR(CheckUid(snapshot.uid()));
  NOMA_ASSIGN_OR_RETURN(std::unique_ptr<CellKind> cell, RestoreCell(snapshot, limits_));
  // Store the defaults too, so that a release with other defaults does not change the cell.
  *snapshot.mutable_config() = ToProto(cell->next_config());
  NOMA_RETURN_IF_ERROR(services_.journal.Health());

  const WriterLock lock(mutex_);
  NOMA_RETURN_IF_ERROR(stopped_);
  if (const auto found = cells_.find(id); found != cells_.end())
    return std::pair(found->second, false);
  if (std::ssize(cells_) >= max_cells_) {
    return Error(StatusCode::kResourceExhausted, "the server has its limit of {} cells",
                 max_cells_);
  }
  const auto hosted = std::make_shared<HostedCell>(id, std::move(cell), snapshot, services_);
  cells_[id] = hosted;
  services_.metrics.SetCells(cells_.size());
  const size_t bytes = snapshot.ByteSizeLong();
  services_.journal.Post(
      {.write = [id, snapshot = std::move(snapshot)](
                    Store::Writer& store) { return store.PutSnapshot(id, snapshot); },
       .on_commit = [id, log_verb] { spdlog::info("cell {} {}", id, log_verb); },
       .bytes = bytes,
       .cell = id});
  return std::pair(hosted, true);
}

StatusOr<v1::CreateCellResponse> CellRegistry::Create(const std::string& id,
                                                      const v1::CellConfig& config) {
  v1::CellSnapshot empty;
  empty.set_format_version(kSnapshotVersion);
  *empty.mutable_config() = config;
  NOMA_ASSIGN_OR_RETURN(const auto inserted, Insert(id, std::move(empty), "created"));
  const auto& [cell, is_new] = inserted;
  if (const std::string difference = DescribeDifference(cell->next_config(), *FromProto(config));
      !is_new && !difference.empty()) {
    return Error(StatusCode::kAlreadyExists, "cell {} exists with {}", id, difference);
  }
  NOMA_RETURN_IF_ERROR(services_.journal.Flush());
  v1::CreateCellResponse response;
  *response.mutable_cell() = cell->Describe();
  response.set_created(is_new);
  return response;
}

StatusOr<CellRegistry::CellPtr> CellRegistry::Import(const std::string& id,
                                                     const v1::CellSnapshot& snapshot) {
  NOMA_ASSIGN_OR_RETURN(const auto inserted, Insert(id, snapshot, "imported"));
  if (!inserted.second)
    return Error(StatusCode::kAlreadyExists, "cell {} exists; delete it first", id);
  NOMA_RETURN_IF_ERROR(services_.journal.Flush());
  return inserted.first;
}

StatusOr<CellRegistry::CellPtr> CellRegistry::Find(const std::string& id) const {
  const ReaderLock lock(mutex_);
  const auto found = cells_.find(id);
  if (found == cells_.end()) return NoSuchCellError(id);
  return found->second;
}

std::vector<CellRegistry::CellPtr> CellRegistry::All() const {
  const ReaderLock lock(mutex_);
  std::vector<CellPtr> cells;
  cells.reserve(cells_.size());
  for (const auto& [id, cell] : cells_) cells.push_back(cell);
  return cells;
}

Status CellRegistry::Delete(HostedCell& cell) {
  const std::string& id = cell.id();
  const auto is_deleted = std::make_shared<std::atomic<bool>>(false);
  {
    const WriterLock lock(mutex_);
    NOMA_RETURN_IF_ERROR(stopped_);
    const auto found = cells_.find(id);
    if (found == cells_.end() || found->second.get() != &cell) return CellDeletedError(id);
    cells_.erase(found);
    cell.Close(CellDeletedError(id));
    services_.metrics.SetCells(cells_.size());
    services_.journal.Post({.write = [id](Store::Writer& store) { return store.DeleteCell(id); },
                            .on_commit =
                                [id, is_deleted] {
                                  *is_deleted = true;
                                  spdlog::info("cell {} deleted", id);
                                },
                            .cell = id,
                            .deletes_cell = true});
  }
  const Status flushed = services_.journal.Flush();  // It can fail for other cells' changes.
  return *is_deleted ? OkStatus() : flushed;
}

StatusOr<v1::CellSnapshot> CellRegistry::Export(const HostedCell& cell) const {
  NOMA_RETURN_IF_ERROR(services_.journal.Flush());
  NOMA_ASSIGN_OR_RETURN(v1::CellSnapshot snapshot,
                        services_.store.Load(cell.id(), Store::History::kAll));
  if (snapshot.uid() != cell.uid()) return CellDeletedError(cell.id());
  return snapshot;
}

void CellRegistry::Stop() {
  const WriterLock lock(mutex_);
  stopped_ = absl::UnavailableError("the server is stopping");
  for (const auto& [id, cell] : cells_) cell->Close(stopped_);
}

}  // namespace noma
