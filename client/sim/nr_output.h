// An NR run's score as JSON and as text.
#pragma once

#include <span>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "lib/simulation/nr_score.h"

namespace noma {

nlohmann::ordered_json ScoreAsJson(const NrScore& score, const CellConfig& cell);

std::string Percent(double share);

// A note for the end of a table of these scores, with its line ends; or nothing.
std::string NoteOnLoad(std::span<const NrScore> scores, const CellConfig& cell);

}  // namespace noma
