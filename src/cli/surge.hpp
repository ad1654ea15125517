#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "headrace/transient/options.hpp"

namespace headrace::cli {

/// The arguments of `surge`. Times are in s; those of events count from `start`.
struct SurgeJob {
    TransientOptions options;
    double time_step = 0.01;
    double duration = 60.0;
    double report_step = 0.1;
    double start = 0.0;
    double pump_rpm = 1450.0;
    bool no_cavities = false;
    std::vector<std::string> closures;  ///< LINK:START:SECONDS
    std::vector<std::string> trips;     ///< PUMP:START:INERTIA
    std::vector<std::string> bursts;    ///< JUNCTION:START:COEFFICIENT
};

/// Returns the exit code.
[[nodiscard]] int surge(const Network& network, const SurgeJob& job, const OutputJob& output);

}  // namespace headrace::cli
