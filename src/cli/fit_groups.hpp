#pragma once

#include <filesystem>

#include "headrace/calibration/network_fit.hpp"

namespace headrace::cli {

/// From a table with the columns parameter, group and id.
[[nodiscard]] std::vector<FitGroup> read_fit_groups(const Network& network,
                                                    const std::filesystem::path& file);

/// Roughness by the pipes' tags, and without one by diameter; demands by their patterns.
[[nodiscard]] std::vector<FitGroup> usual_fit_groups(const Network& network);

}  // namespace headrace::cli
