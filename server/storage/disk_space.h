// Manages the store's disk space: estimates a result's size, frees unused pages and keeps a
// reserve.
#pragma once

#include <filesystem>
#include <string>

#include "server/storage/database.h"

namespace noma {

// The bytes that a result occupies in the file: its row's share of a leaf page, its overflow pages
// and its index entry. See "B-tree Pages" in SQLite's file format.
int64_t DiskBytesOf(const std::string& cell, int64_t result_bytes);

// Deleting a cell needs disk space before it frees any, so a reserve file holds that space. The
// store is correct without this class, so its failures are ignored. Not thread-safe.
class DiskSpace {
 public:
  DiskSpace(Database& database, std::filesystem::path reserve_path);

  void NoteCommit() { may_have_free_pages_ = true; }

  // Deletes the reserve file. Call it before retrying a deletion on a full disk.
  void ReleaseReserve();

  // Returns some free pages to the file system, and recreates the reserve if there is room.
  void Reclaim();

 private:
  // Returns whether it freed any pages.
  bool VacuumOneStep();
  void HoldReserve();

  Database& database_;
  const std::filesystem::path reserve_path_;
  const bool can_shrink_;
  bool holds_reserve_ = false;
  bool may_have_free_pages_ = true;
};

}  // namespace noma
