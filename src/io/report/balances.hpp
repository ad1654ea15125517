#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/report/recording.hpp"

namespace headrace::detail {

/// The terms that are not zero, by name, in m³.
[[nodiscard]] std::vector<std::pair<const char*, double>> balance_terms(
    const VolumeBalance& balance);

/// Cards with the volumes, the hydraulic energy, and the pumps' use or the cavities.
[[nodiscard]] std::string html_balances(const Recording& recording, const RunSummary& summary);
[[nodiscard]] std::string html_balances(const Recording& recording, const Transient& transient);

}  // namespace headrace::detail
