#pragma once

#include "cli/site_log.hpp"

namespace headrace::cli {

struct AssessJob {
    SiteLogJob log;
    std::optional<MachineType> machine;  ///< none: by the specific speed
    int jets = 1;
    std::vector<std::string> part_load;  ///< FLOW:EFFICIENCY, both as shares
};

/// Returns the exit code.
[[nodiscard]] int assess(const AssessJob& job, SiteOptions options,
                         const std::filesystem::path& out);

}  // namespace headrace::cli
