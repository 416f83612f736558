// What `compare` and `capacity` run at one point of a sweep, and what they report about it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include "client/table.h"
#include "lib/base/setting.h"

namespace noma {

struct StudyReport {
  nlohmann::ordered_json json;  // An object, whose "results" has an entry for each policy.

  std::vector<TableRow> table;     // The header, and a row for each policy.
  std::string totals;              // Starts the legend's line. A sweep leaves it out.
  std::string legend;              // The same at every point.
  std::vector<std::string> notes;  // Each with its line ends.
};

struct StudyHooks {
  std::function<void(double fraction_done)> on_progress;  // Called by any thread.
  // Called in order of run and then of policy. `result` has the same keys in every call.
  std::function<void(int run, const std::string& policy, const nlohmann::ordered_json& result)>
      on_run;
};

class Study {
 public:
  virtual ~Study() = default;

  // Every setting in effect, by the name of its flag.
  virtual nlohmann::ordered_json Settings() const = 0;

  // Makes the checks that are too slow to repeat when Run follows at once, such as reading a whole
  // trace. Call either this or Run, and only once.
  virtual Status DryRun() { return OkStatus(); }

  virtual StatusOr<StudyReport> Run(const StudyHooks& hooks) = 0;
};

// A setting's text as a number, a boolean or a string; null for "none".
nlohmann::ordered_json SettingAsJson(const std::string& text);

// Adds the table's settings to the object `settings`, except "policy", which each result names.
template <typename Target>
void AddSettingsAsJson(SettingTable<Target> table, const Target& target,
                       nlohmann::ordered_json& settings) {
  for (const SettingOf<Target>& setting : table) {
    if (setting.name == "policy") continue;
    settings[std::string(setting.name)] = SettingAsJson(setting.Show(target));
  }
}

inline nlohmann::ordered_json NumberOrNull(std::optional<double> value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace noma
