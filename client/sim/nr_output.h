// An NR run's score, for people and for programs.
#pragma once

#include <span>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "lib/simulation/nr_score.h"

namespace noma {

nlohmann::ordered_json ScoreAsJson(const NrScore& score, const CellConfig& cell);

std::string Percent(double share);

// The decoded data over the time that the run lasted.

// A note for the end of a table of these scores, with its line ends; or nothing.
std::string NoteOnLoad(std::span<const NrScore> scores, const CellConfig& cell);

}  // namespace noma
