// The store's space on disk: what a result takes, giving back free pages, and a reserve.
#pragma once

#include <filesystem>
#include <string>

#include "server/storage/database.h"

namespace noma {

// What a result takes of the file: its row's share of a leaf page, its overflow pages and its
// entry in the index. See "B-tree Pages" in SQLite's file format.
int64_t DiskBytesOf(const std::string& cell, int64_t result_bytes);

// Deleting a cell writes before it frees anything, so a file holds space for that. Nothing here is
// needed for a correct store, and failures are ignored. Not thread-safe.
class DiskSpace {
 public:
  DiskSpace(Database& database, std::filesystem::path reserve_path);

  void NoteCommit() { may_have_free_pages_ = true; }

  // Before a deletion that did not fit.
  void ReleaseReserve();

  // Returns some free pages to the file system, and takes the reserve again if there is room.
  void Reclaim();

 private:
  // Returns whether it did.
  bool VacuumOneStep();
  void HoldReserve();

  Database& database_;
  const std::filesystem::path reserve_path_;
  const bool can_shrink_;
  bool holds_reserve_ = false;
  bool may_have_free_pages_ = true;
};

}  // namespace noma
