#include "client/sim/sweep/sweep_output.h"

#include <algorithm>

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include "client/sim/console.h"
#include "lib/base/check.h"

namespace noma {
namespace {

std::string ScalarText(const nlohmann::ordered_json& value, std::string_view null_text) {
  if (value.is_null()) return std::string(null_text);
  return value.is_string() ? value.get<std::string>() : value.dump();
}

// The points' tables as one, with the swept settings in front. A header that differs is repeated.
void PrintMergedTable(std::span<const PointResult> points) {
  std::vector<TableRow> merged;
  const TableRow* last_header = nullptr;
  for (const PointResult& point : points) {
    const std::vector<TableRow>& table = point.report.table;
    const bool needs_header = last_header == nullptr || *last_header != table.front();
    last_header = &table.front();
    for (size_t i = needs_header ? 0 : 1; i < table.size(); ++i) {
      TableRow& row = merged.emplace_back();
      for (const auto& setting : point.swept.items()) {
        row.push_back(i == 0 ? setting.key() : ScalarText(setting.value(), "none"));
      }
      row.insert(row.end(), table[i].begin(), table[i].end());
    }
  }
  PrintTable(merged, /*left_columns=*/{points.front().swept.size()});
}

std::string PointLabel(const PointResult& point) {
  std::vector<std::string> settings;
  for (const auto& setting : point.swept.items()) {
    settings.push_back(setting.key() + "=" + ScalarText(setting.value(), "none"));
  }
  return absl::StrJoin(settings, ",");
}

// Prints each note once, after the points that it is about unless that is all of them.
void PrintNotes(std::span<const PointResult> points) {
  nlohmann::ordered_map<std::string, std::vector<std::string>> labels_by_note;
  for (const PointResult& point : points) {
    for (const std::string& note : point.report.notes) {
      labels_by_note[note].push_back(PointLabel(point));
    }
  }
  for (const auto& [note, labels] : labels_by_note) {
    if (labels.size() == points.size()) {
      fmt::print("{}", note);
      continue;
    }
    fmt::print("\n");
    PrintWrapped("At ", absl::StrJoin(labels, "; ") + ":");
    fmt::print("{}", std::string(absl::StripLeadingAsciiWhitespace(note)));
  }
}

nlohmann::ordered_json CommonSettings(std::span<const PointResult> points) {
  nlohmann::ordered_json common = nlohmann::ordered_json::object();
  for (const auto& setting : points.front().settings.items()) {
    const auto is_same = [&](const PointResult& point) {
      return point.settings.at(setting.key()) == setting.value();
    };
    if (std::ranges::all_of(points, is_same)) common[setting.key()] = setting.value();
  }
  return common;
}

// Each result carries its point, and the totals that a single point has at the top level.
nlohmann::ordered_json MergedResults(std::span<const PointResult> points,
                                     const nlohmann::ordered_json& common_settings) {
  nlohmann::ordered_json merged = nlohmann::ordered_json::array();
  for (const PointResult& point : points) {
    nlohmann::ordered_json head = {{"point", point.swept}};
    for (const auto& setting : point.settings.items()) {
      if (!common_settings.contains(setting.key())) head["point"][setting.key()] = setting.value();
    }
    head.update(point.report.json);
    head.erase("results");
    for (const nlohmann::ordered_json& result : point.report.json.at("results")) {
      merged.emplace_back(head).update(result);
    }
  }
  return merged;
}

}  // namespace

void PrintSweepText(std::span<const PointResult> points) {
  NOMA_DCHECK(!points.empty());
  const StudyReport& first = points.front().report;
  PrintMergedTable(points);
  fmt::print("\n{}{}", points.size() == 1 ? first.totals : "", first.legend);
  PrintNotes(points);
}

void PrintSweepJson(std::span<const PointResult> points) {
  NOMA_DCHECK(!points.empty());
  const nlohmann::ordered_json settings = CommonSettings(points);
  nlohmann::ordered_json output;
  if (points.size() == 1) {
    output = points.front().report.json;
  } else {
    output["results"] = MergedResults(points, settings);
  }
  output["settings"] = settings;
  // A trace's name need not be UTF-8.
  fmt::print("{}\n", output.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

// No field needs quotes: each is a number, or a name that was validated and has no comma.
std::string RunsCsv::Row(const nlohmann::ordered_json& swept, const std::string& policy, int run,
                         const nlohmann::ordered_json& result) {
  std::vector<std::string> names;
  std::vector<std::string> fields;
  const auto add = [&](std::string name, std::string text) {
    names.push_back(std::move(name));
    fields.push_back(std::move(text));
  };
  for (const auto& setting : swept.items()) add(setting.key(), ScalarText(setting.value(), "none"));
  add("policy", policy);
  add("run", ToText(run));
  const nlohmann::ordered_json by_pointer = result.flatten();
  for (const auto& field : by_pointer.items()) {
    add(absl::StrReplaceAll(field.key().substr(1), {{"/", "_"}}), ScalarText(field.value(), ""));
  }

  std::string text;
  if (header_.empty()) {
    header_ = absl::StrJoin(names, ",");
    text = header_ + "\n";
  }
  NOMA_DCHECK(absl::StrJoin(names, ",") == header_);
  return text + absl::StrJoin(fields, ",") + "\n";
}

}  // namespace noma
