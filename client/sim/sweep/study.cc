#include "client/sim/sweep/study.h"

namespace noma {

nlohmann::ordered_json SettingAsJson(const std::string& text) {
  if (text == "none") return nullptr;
  const auto parsed = nlohmann::ordered_json::parse(text, nullptr, /*allow_exceptions=*/false);
  return parsed.is_number() || parsed.is_boolean() ? parsed : nlohmann::ordered_json(text);
}

}  // namespace noma
