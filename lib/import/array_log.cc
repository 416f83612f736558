// Logs that are series of numbers: a bare matrix, as text or from NumPy, and OMNeT++'s vectors.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <map>
#include <vector>

#include <re2/re2.h>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/import/file_readers.h"
#include "lib/import/log_values.h"
#include "lib/import/re2_text.h"
#include "lib/trace/table/table_reader.h"

namespace noma {
namespace {

struct SnrMatrix {
  std::vector<double> values;  // Row by row, with NaN for a missing one.
  size_t columns = 0;

  size_t rows() const { return values.size() / columns; }
  bool is_tall() const { return rows() >= columns; }
  size_t times() const { return std::max(rows(), columns); }
  size_t devices() const { return std::min(rows(), columns); }
  double at(size_t time, size_t device) const {
    return values[is_tall() ? time * columns + device : device * columns + time];
  }
};

// Whether the first series never decreases and often increases, so that it holds times and not
// SNRs.
bool StartsWithTimeSeries(const SnrMatrix& matrix) {
  constexpr size_t kLeastRises = 5;
  size_t rises = 0;
  for (size_t time = 1; time < matrix.times(); ++time) {
    if (!(matrix.at(time, 0) >= matrix.at(time - 1, 0))) return false;
    rises += matrix.at(time, 0) > matrix.at(time - 1, 0);
  }
  return matrix.devices() > 1 && rises >= kLeastRises;
}

FileResult AddMatrix(std::string_view layout, const SnrMatrix& matrix, const LogFile& file,
                     const LogOptions& options, Measurements& log) {
  const auto refuse = [&](std::string_view why) {
    return Error(StatusCode::kNotFound, "{}: is a {}, {}", file.text.name(), layout, why);
  };
  if (matrix.values.empty()) return refuse("with no values");
  if (file.is_optional) return refuse("with no clock; to import it anyway, name the file");
  if (!options.time_column.empty() || !options.device_column.empty() || !options.filters.empty() ||
      !options.snr_columns.empty() || !options.buffer_column.empty()) {
    return refuse("so it has no names to choose columns by");
  }
  if (StartsWithTimeSeries(matrix)) {
    return refuse(
        "whose first series only rises, like a clock; save it as CSV with a header, such "
        "as time,snr");
  }
  const StatusOr<ChannelScale> scale = ChannelScale::Create("each value", {}, options, {});
  if (!scale.ok()) return At(file.text.name(), scale.status());
  if (!options.unit && std::ranges::none_of(matrix.values, [](double x) { return x < 0; })) {
    log.Warn("no value is negative, and they were read as dB; if they are not, give --unit linear");
  }
  const std::string_view axis = matrix.is_tall() ? "column" : "row";
  log.Assume(fmt::format("that each {} is a device, with 1 s between its samples", axis));
  for (size_t device = 0; device < matrix.devices(); ++device) {
    const std::string name = file.device + (matrix.devices() > 1 ? ":" + ToText(device) : "");
    for (size_t time = 0; time < matrix.times(); ++time) {
      const StatusOr<std::optional<double>> snr_db = scale->SnrDb(matrix.at(time, device), log);
      if (!snr_db.ok()) return At(file.text.name(), snr_db.status());
      if (*snr_db) NOMA_RETURN_IF_ERROR(log.Add({static_cast<double>(time), name, **snr_db}));
    }
  }
  return Recognition{std::string(layout), std::string(kNoClock), fmt::format("each {}", axis),
                     "each value, " + scale->Describe(), scale->unit()};
}

// Drops the header 0,1,2,... and the index that pandas writes around an array.
void DropPandasLabels(SnrMatrix& matrix) {
  const bool has_index = std::isnan(matrix.values.front());
  if (matrix.columns < 2 || matrix.rows() < 2) return;
  for (size_t column = has_index; column < matrix.columns; ++column) {
    if (matrix.values[column] != static_cast<double>(column - has_index)) return;
  }
  std::vector<double> kept;
  for (size_t i = matrix.columns; i < matrix.values.size(); ++i) {
    if (!has_index || i % matrix.columns != 0) kept.push_back(matrix.values[i]);
  }
  matrix = {std::move(kept), matrix.columns - has_index};
}

// A comma is a decimal mark if the row has another separator.
char SeparatorOfNumbers(std::string_view row) {
  for (const char separator : {'\t', ';', '|'}) {
    if (row.find(separator) != std::string_view::npos) return separator;
  }
  static const RE2 kSpaceBetweenNumbers(R"(\d +[-\d])");
  return RE2::PartialMatch(Re2Text(row), kSpaceBetweenNumbers) ? ' ' : ',';
}

// For a file with a single column, which TableReader does not treat as a table.
bool IsHeaderOfDecibels(std::string_view text) {
  const ChannelName name = ReadChannelName(text);
  return name.rank > 0 && name.other_words.empty() &&
         name.unit.value_or(ChannelUnit::kDb) == ChannelUnit::kDb;
}

Status AppendMatrixRow(const std::vector<std::string_view>& fields, SnrMatrix& matrix) {
  if (fields.size() != matrix.columns) {
    return Invalid("the row has {} values and the first {}", fields.size(), matrix.columns);
  }
  if (std::ssize(matrix.values) > kMaxSamples) return Invalid("has over {} of them", kMaxSamples);
  for (const std::string_view field : fields) {
    double& value = matrix.values.emplace_back(NAN);
    if (IsMissing(field) || IsSpreadsheetError(field)) continue;
    NOMA_RETURN_IF_ERROR(ParseNumber(field, {.point = true, .comma = true}, value));
  }
  return OkStatus();
}

// `bytes` holds one value of the kind f, i or u, least significant byte first.
double NumpyValue(std::string_view bytes, char kind) {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes.size(); ++i)
    bits |= uint64_t{static_cast<uint8_t>(bytes[i])} << 8 * i;
  if (kind == 'f') {
    return bytes.size() == 8 ? std::bit_cast<double>(bits)
                             : std::bit_cast<float>(static_cast<uint32_t>(bits));
  }
  const size_t unused = 64 - 8 * bytes.size();
  return kind == 'u' ? static_cast<double>(bits)
                     : static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
}

// The format is that of numpy.lib.format: a Python dictionary up to a line end, then the values.
StatusOr<SnrMatrix> ParseNumpy(std::string_view bytes) {
  static const RE2 kHeader(
      R"(\{'descr': *'([<>|])(f[48]|[iu][1248])', *'fortran_order': *(True|False), *)"
      R"('shape': *\(([\d, L]*)\)[^\n]*\n)",
      RE2::Latin1);
  static const RE2 kLength(R"((\d+))");
  std::string order;
  std::string type;
  std::string is_fortran;
  re2::StringPiece shape;
  re2::StringPiece data = Re2Text(bytes);
  if (!RE2::FindAndConsume(&data, kHeader, &order, &type, &is_fortran, &shape)) {
    return Invalid("its values are not integers, float32 or float64; save SNRs with astype(float)");
  }
  std::vector<size_t> lengths;
  for (std::string digits; RE2::FindAndConsume(&shape, kLength, &digits);) {
    uint32_t length = 0;
    NOMA_RETURN_IF_ERROR(Parse(digits, length));
    if (length != 1) lengths.push_back(length);
  }
  if (lengths.size() > 2) {
    return Invalid("it has {} axes; save one of times and one of devices", lengths.size());
  }
  lengths.resize(2, 1);
  const size_t count = lengths[0] * lengths[1];
  const size_t width = type[1] - '0';
  if (count > kMaxSamples) return Invalid("it has more than {} values", kMaxSamples);
  if (data.size() < count * width) return Invalid("it is cut short");
  SnrMatrix matrix{std::vector<double>(count), lengths[1]};
  for (size_t i = 0; i < count; ++i) {
    std::string value(data.data() + i * width, width);
    if (order == ">") std::reverse(value.begin(), value.end());
    const size_t index = is_fortran == "True" ? i % lengths[0] * lengths[1] + i / lengths[0] : i;
    matrix.values[index] = NumpyValue(value, type[0]);
  }
  return matrix;
}

// OMNeT++'s CSV-R, in which a row is a whole vector of one module.
class VectorLog {
 public:
  VectorLog(const LogFormat& format, TableReader& table, const LogOptions& options)
      : format_(format), table_(table), options_(options), wanted_(AlternativesIn(format.snr)) {
    if (!options.snr_columns.empty()) wanted_.assign(1, options.snr_columns.front());
  }

  // If a module has several of the wanted vectors, only the first in that list is read.
  FileResult Read(Measurements& log) {
    NOMA_ASSIGN_OR_RETURN(const ChannelScale scale,
                          ChannelScale::Create(wanted_.front(), {}, options_, {.point = true}));
    std::map<std::pair<std::string, std::string>, size_t> best_ranks;
    for (const bool is_survey : {true, false}) {
      NOMA_RETURN_IF_ERROR(table_.Rewind());
      while (true) {
        NOMA_ASSIGN_OR_RETURN(const bool has_row, table_.Next());
        if (!has_row) break;
        const size_t rank = RankOfRow();
        if (rank == wanted_.size()) continue;
        const std::pair<std::string, std::string> module(Field(format_.cell),
                                                         Field(format_.device));
        size_t& best = best_ranks.try_emplace(module, rank).first->second;
        best = std::min(best, rank);
        if (!is_survey && rank == best)
          NOMA_RETURN_IF_ERROR(At(table_.place(), AddRow(scale, log)));
      }
    }
    if (best_ranks.empty()) return std::nullopt;
    return Recognition{
        std::string(format_.name), std::string(format_.time), std::string(format_.device),
        fmt::format("{}, {}", wanted_[best_ranks.begin()->second], scale.Describe()), scale.unit()};
  }

 private:
  std::string_view Field(std::string_view name) const {
    const std::vector<Column>& columns = table_.columns();
    const auto is_named = [name](const Column& column) {
      return KeyOf(column.name) == KeyOf(name);
    };
    const auto found = std::find_if(columns.begin(), columns.end(), is_named);
    return found == columns.end() ? "" : table_.field(static_cast<int>(found - columns.begin()));
  }

  size_t RankOfRow() const {
    const auto keeps = [this](const RowFilter& filter) {
      return filter.Keeps(Field(filter.column));
    };
    if (Field("vecvalue").empty() || !std::ranges::all_of(options_.filters, keeps))
      return wanted_.size();
    const std::string_view name = Field("name");
    const auto is_name = [name](std::string_view wanted) {
      return name == wanted || name.substr(0, name.find(':')) == wanted;
    };
    return std::ranges::find_if(wanted_, is_name) - wanted_.begin();
  }

  Status AddRow(const ChannelScale& scale, Measurements& log) {
    times_.Split(Field(format_.time), ' ');
    values_.Split(Field("vecvalue"), ' ');
    if (times_.fields().size() != values_.fields().size()) {
      return Invalid("the vector has {} times and {} values", times_.fields().size(),
                     values_.fields().size());
    }
    TimeScale time(format_.time, {.time_unit_seconds = 1}, {.point = true});
    const std::string_view device = Field(format_.device);
    const std::string_view run = Field(format_.cell);
    for (size_t i = 0; i < times_.fields().size(); ++i) {
      NOMA_ASSIGN_OR_RETURN(const double seconds, time.Seconds(times_.fields()[i], log));
      NOMA_ASSIGN_OR_RETURN(const std::optional<double> snr_db,
                            scale.SnrDb(values_.fields()[i], log));
      if (snr_db)
        NOMA_RETURN_IF_ERROR(log.Add({seconds, device, *snr_db, 0, run, /*is_rnti=*/true}));
    }
    return OkStatus();
  }

  const LogFormat& format_;
  TableReader& table_;
  const LogOptions& options_;
  std::vector<std::string_view> wanted_;
  FieldSplitter times_;
  FieldSplitter values_;
};

}  // namespace

FileResult ReadMatrixLog(const LogFile& file, const LogOptions& options, Measurements& log) {
  static const RE2 kNoRow(R"([,;\t]*|#( .*|[^!?/]*)|```.*|sep=.)");
  SnrMatrix matrix;
  FieldSplitter splitter;
  char separator = 0;
  for (LineReader lines(file.text);;) {
    const StatusOr<bool> has_line = lines.Next();
    if (!has_line.ok()) return matrix.values.empty() ? FileResult(std::nullopt) : has_line.status();
    if (!*has_line) break;
    const std::string_view row = Trim(lines.line());
    if (RE2::FullMatch(Re2Text(row), kNoRow)) continue;
    const bool is_first = matrix.values.empty();
    if (is_first) separator = SeparatorOfNumbers(row);
    splitter.Split(lines.line(), separator);
    const std::vector<std::string_view>& fields = splitter.fields();
    if (is_first && fields.size() == 1 && IsHeaderOfDecibels(row)) continue;
    if (is_first && !IsMostlyNumbers(fields)) return std::nullopt;
    if (is_first) matrix.columns = fields.size();
    if (fields.size() < matrix.columns && !lines.is_terminated()) {
      log.Skip(kSkippedCutShort);
    } else if (const Status status = AppendMatrixRow(fields, matrix); !status.ok()) {
      return Error(StatusCode::kNotFound, "{}: the file starts like a matrix of numbers, but {}",
                   lines.place(), MessageOf(status));
    }
  }
  if (matrix.values.empty()) return std::nullopt;
  DropPandasLabels(matrix);
  return AddMatrix("matrix with no header", matrix, file, options, log);
}

FileResult ReadNumpyLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                        Measurements& log) {
  std::string bytes;
  file.text.Rewind();
  for (bool has_more = true; has_more && std::ssize(bytes) < 9 * kMaxSamples;) {
    const StatusOr<bool> read = file.text.Read(bytes);
    if (!read.ok()) return At(file.text.name(), read.status());
    has_more = *read;
  }
  const StatusOr<SnrMatrix> matrix = ParseNumpy(bytes);
  if (matrix.ok()) return AddMatrix(format.name, *matrix, file, options, log);
  return Error(StatusCode::kNotFound, "{}: is a {}, but {}", file.text.name(), format.name,
               MessageOf(matrix.status()));
}

FileResult ReadVectorLog(const LogFormat& format, const LogFile& file, const LogOptions& options,
                         Measurements& log) {
  constexpr size_t kMaxVectorBytes = 64 << 20;  // A whole vector is one line.
  file.text.set_max_line_bytes(kMaxVectorBytes);
  const auto table = TableReader::Open(file.text, [&](std::span<const std::string_view> names) {
    return std::ranges::any_of(names, [&](auto name) { return KeyOf(name) == format.time; });
  });
  if (!table.ok()) return Status(StatusCode::kNotFound, table.status().message());
  if (!*table) return std::nullopt;
  return VectorLog(format, **table, options).Read(log);
}

}  // namespace noma
