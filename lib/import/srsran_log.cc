// UEs are at ue_list[].ue_container in older releases and at cells[].ue_list[] in newer ones. So
// this looks for "ue_list" at any depth, and for a UE's fields in the objects around it too.
#include <algorithm>
#include <vector>

#include <nlohmann/json.hpp>

#include "lib/base/text.h"
#include "lib/import/column_names.h"
#include "lib/import/json_splitter.h"
#include "lib/import/log_formats.h"
#include "lib/import/log_values.h"

namespace noma {
namespace {

using Json = nlohmann::json;

constexpr DecimalMarks kJsonMarks{.point = true};

std::string TextOfJson(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return ToText(value.get<double>());  // 17921.0 is RNTI 17921.
  return value.is_null() ? "" : value.dump();
}

class SrsranLog {
 public:
  SrsranLog(const LogOptions& options, std::string snr_key, ChannelScale scale, Measurements& log)
      : options_(options),
        time_key_(options.time_column.empty() ? "timestamp" : options.time_column),
        device_key_(options.device_column.empty() ? "rnti" : options.device_column),
        snr_key_(std::move(snr_key)),
        time_(time_key_, options, kJsonMarks),
        scale_(std::move(scale)),
        log_(log) {}

  StatusOr<Recognition> Read(TextFile& file) {
    JsonSplitter splitter(file);
    Status status = ReadObjects(file, splitter);
    if (!has_ue_list_) {
      return Error(StatusCode::kNotFound, "{}",
                   status.ok()
                       ? file.name() + ": the JSON has no ue_list, so it is not srsRAN metrics"
                       : MessageOf(status));
    }
    NOMA_RETURN_IF_ERROR(status);
    if (splitter.is_cut_short()) {
      // A broken object takes the rest of the file with it, which is more than a cut-off last one.
      const std::string& rest = splitter.object();
      NOMA_RETURN_IF_ERROR(Parse(file, splitter, rest.size()).status());
      log_.Skip(kSkippedCutShort);
    }
    return Recognition{"srsRAN Project JSON metrics", time_.Describe(), device_key_,
                       fmt::format("{}, {}", snr_key_, scale_.Describe()), scale_.unit()};
  }

 private:
  // Gives null for an error after the first `bytes_that_count`.
  static StatusOr<Json> Parse(TextFile& file, const JsonSplitter& splitter,
                              size_t bytes_that_count) {
    const std::string& text = splitter.object();
    try {
      return Json::parse(text);
    } catch (const Json::parse_error& error) {
      if (error.byte > bytes_that_count) return Json();
      const size_t offset = std::clamp<size_t>(error.byte, 1, text.size()) - 1;
      const int64_t line =
          splitter.first_line() + std::count(text.begin(), text.begin() + offset, '\n');
      return Invalid("{}: the JSON is not valid at {}", file.Place(line),
                     Quoted(text.substr(offset)));
    } catch (const Json::out_of_range&) {
      return Invalid("{}: a number in the JSON is too large", file.Place(splitter.first_line()));
    }
  }

  Status ReadObjects(TextFile& file, JsonSplitter& splitter) {
    while (true) {
      NOMA_ASSIGN_OR_RETURN(const bool has_object, splitter.Next());
      if (!has_object) return OkStatus();
      NOMA_ASSIGN_OR_RETURN(const Json object, Parse(file, splitter, SIZE_MAX));
      const Status status = Visit(object);
      if (!status.ok()) return At(file.Place(splitter.first_line()), status);
    }
  }

  Status Visit(const Json& node) {
    if (!node.is_structured()) return OkStatus();
    scopes_.push_back(&node);
    const auto ues = node.find("ue_list");
    if (ues != node.end() && ues->is_array()) {
      has_ue_list_ = true;
      for (const Json& ue : *ues) {
        scopes_.push_back(ue.contains("ue_container") ? &ue["ue_container"] : &ue);
        NOMA_RETURN_IF_ERROR(AddUe());
        scopes_.pop_back();
      }
    } else {
      for (const Json& child : node) NOMA_RETURN_IF_ERROR(Visit(child));
    }
    scopes_.pop_back();
    return OkStatus();
  }

  // From the nearest object that has it, or from its cell_metrics. Empty if there is none.
  std::string Field(const std::string& key) const {
    for (size_t depth = scopes_.size(); depth > 0; --depth) {
      const Json& object = *scopes_[depth - 1];
      if (object.contains(key)) return TextOfJson(object[key]);
      const auto metrics = object.find("cell_metrics");
      if (metrics != object.end() && metrics->contains(key)) return TextOfJson((*metrics)[key]);
    }
    return "";
  }

  Status AddUe() {
    for (const RowFilter& filter : options_.filters) {
      if (filter.Keeps(Field(filter.column))) continue;
      log_.Skip(filter.SkipReason());
      return OkStatus();
    }
    const StatusOr<std::optional<double>> snr_db = scale_.SnrDb(Field(snr_key_), log_);
    if (!snr_db.ok() || !*snr_db) return At(snr_key_, snr_db.status());
    const std::string time = Field(time_key_);
    if (time.empty()) {
      log_.Skip("no time");
      return OkStatus();
    }
    const StatusOr<double> seconds = time_.Seconds(time, log_);
    if (!seconds.ok()) return At(time_key_, seconds.status());
    NOMA_ASSIGN_OR_RETURN(const double buffer_bits, BufferOfUe());
    return log_.Add({*seconds, Field(device_key_), **snr_db, buffer_bits, Field("pci"),
                     options_.device_column.empty()});
  }

  StatusOr<double> BufferOfUe() const {
    const std::string& key = options_.buffer_column;
    if (key.empty()) return 0;
    if (!scopes_.back()->contains(key))
      return Invalid("--buffer-column: the UE has no {}", Quoted(key));
    StatusOr<double> bits = BufferBits(Field(key), BitsPerBufferUnit(key), kJsonMarks);
    return bits.ok() ? std::move(bits) : At(key, bits.status());
  }

  const LogOptions& options_;
  std::string time_key_;
  std::string device_key_;
  std::string snr_key_;
  TimeScale time_;
  ChannelScale scale_;
  Measurements& log_;
  std::vector<const Json*> scopes_;  // From the outermost object in.
  bool has_ue_list_ = false;
};

}  // namespace

StatusOr<Recognition> ReadSrsranLog(const LogFile& file, const LogOptions& options,
                                    Measurements& log) {
  if (options.snr_columns.size() > 1) {
    return Invalid("{}: srsRAN metrics take one --snr-column", file.text.name());
  }
  const std::string key =
      options.snr_columns.empty() ? "pusch_snr_db" : options.snr_columns.front();
  const StatusOr<ChannelScale> scale =
      ChannelScale::Create(key, ReadChannelName(key).unit, options, kJsonMarks);
  if (!scale.ok()) return At(file.text.name(), scale.status());
  return SrsranLog(options, key, *scale, log).Read(file.text);
}

}  // namespace noma
