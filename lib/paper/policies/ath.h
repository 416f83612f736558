// The clustering of Ali, Tabassum and Hossain (2016), as Mlika and Cherkaoui (2021) put it online.
//
// All devices with a channel report, waiting or not, are sorted strongest first and dealt like
// cards into ceil(devices / max_group) clusters. Each cluster then drops its idle, served and
// failing members, from the weakest up, and the largest that remains is served; of equals, the
// first. O(devices * log(devices)).
#pragma once

#include <memory>

#include "lib/paper/policy.h"

namespace noma {

std::unique_ptr<Policy> MakeAth(const PolicySettings& settings);

}  // namespace noma
