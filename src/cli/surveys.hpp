#pragma once

#include "cli/commands.hpp"

namespace headrace::cli {

/// The arguments of `fire` and `outages`.
struct SurveyJob {
    double start = 0.0;  ///< s
    int threads = 0;
    std::optional<double> min_pressure;       ///< m
    std::optional<double> required_pressure;  ///< m
    std::filesystem::path valves;
};

/// These return the exit code.
[[nodiscard]] int fire(const Job& job, const SurveyJob& survey, const OutputJob& output);
[[nodiscard]] int outages(const Job& job, const SurveyJob& survey, const OutputJob& output);

}  // namespace headrace::cli
