// noma-ctl export and import.
//
// The file is a CellSnapshot, so any Protobuf library reads it. It starts with a field that the
// message reserves, which holds the CRC-32 of the rest: a snapshot that is cut short can still
// parse.
#include <zlib.h>

#include <cstdio>

#include "client/ctl/commands.h"
#include "client/ctl/json.h"
#include "lib/base/file.h"

namespace noma {
namespace {

constexpr std::string_view kChecksumTag = "\xc5\x3e";  // Field 1000, as a fixed32.
constexpr size_t kChecksumFieldBytes = kChecksumTag.size() + 4;

std::string ChecksumFieldFor(std::string_view bytes) {
  const auto crc = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  std::string field(kChecksumTag);
  for (int shift = 0; shift < 32; shift += 8) field.push_back(static_cast<char>(crc >> shift));
  return field;
}

// Also accepts a snapshot without the checksum, as another caller of ExportCell would save it.
StatusOr<v1::CellSnapshot> ReadSnapshot(const std::string& path) {
  NOMA_ASSIGN_OR_RETURN(const std::string file,
                        ReadFile(path == "-" ? "/dev/stdin" : path, INT32_MAX));
  std::string_view bytes = file;
  if (bytes.starts_with(kChecksumTag)) {
    bytes.remove_prefix(std::min(kChecksumFieldBytes, bytes.size()));
    if (!file.starts_with(ChecksumFieldFor(bytes))) {
      return Invalid("{}: its checksum does not match, so it is damaged or cut short", path);
    }
  }
  v1::CellSnapshot snapshot;
  if (!snapshot.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) ||
      snapshot.format_version() == 0 || !snapshot.has_config()) {
    return Invalid("{}: is {}; `noma-ctl export` writes one", path,
                   file.empty() ? "empty, and not an exported cell" : "not an exported cell");
  }
  // If the checksum's tag is damaged, it parses as an unknown field. A file without a checksum
  // starts with the tag of field 1 instead.
  if (!v1::CellSnapshot::GetReflection()->GetUnknownFields(snapshot).empty() &&
      bytes.size() == file.size() && !file.starts_with('\x08')) {
    return Invalid("{}: its first bytes are damaged", path);
  }
  return snapshot;
}

Status ExportCell(CellClient& client, const CtlOptions& options, const std::string& path) {
  NOMA_ASSIGN_OR_RETURN(const v1::CellSnapshot snapshot, client.Export());
  const std::string bytes = snapshot.SerializeAsString();
  const std::string file = ChecksumFieldFor(bytes) + bytes;
  if (path == "-") {
    std::fwrite(file.data(), 1, file.size(), stdout);  // Program::Run reports a failure.
    return OkStatus();
  }
  NOMA_RETURN_IF_ERROR(WriteFile(path, file));
  if (options.json) {
    PrintJsonLine({{"cell_id", client.cell_id()},
                   {"file", path},
                   {"devices", snapshot.devices_size()},
                   {"frames", snapshot.history_size()}});
  } else {
    fmt::print("cell {} exported to {}: {} devices, {} frames of history\n", client.cell_id(), path,
               snapshot.devices_size(), snapshot.history_size());
  }
  return OkStatus();
}

Status ImportCell(CellClient& client, const CtlOptions& options, const std::string& path) {
  NOMA_ASSIGN_OR_RETURN(v1::CellSnapshot snapshot, ReadSnapshot(path));
  NOMA_ASSIGN_OR_RETURN(const v1::Cell cell, client.Import(std::move(snapshot)));
  if (options.json) {
    PrintJsonLine(MessageToJson(cell));
  } else {
    fmt::print("cell {} imported: {} devices, and it goes on at frame {}\n", cell.cell_id(),
               cell.device_count(), cell.next_frame());
  }
  return OkStatus();
}

}  // namespace

void AddCopyCommands(Command& program, const CtlOptions& options) {
  const auto path = std::make_shared<std::string>();
  AddCellCommand(program, options, "export", "Copy a cell to a file; it keeps running",
                 [&, path](CellClient& cell) { return ExportCell(cell, options, *path); })
      .Add("FILE", *path, "Replaced whole or not at all; - for standard output")
      .Required()
      .Footer("Example:\n  noma-ctl export lab lab.cell");
  AddCellCommand(program, options, "import", "Create a cell from an exported one",
                 [&, path](CellClient& cell) { return ImportCell(cell, options, *path); })
      .Add("FILE", *path, "From export; - for standard input")
      .Required()
      .Footer("Example:\n  noma-ctl import lab lab.cell --server other:50051");
}

}  // namespace noma
