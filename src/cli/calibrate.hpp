#pragma once

#include "cli/commands.hpp"
#include "headrace/io/logger_csv.hpp"

namespace headrace::cli {

struct CalibrateJob {
    std::filesystem::path measurements;
    LoggerOptions logger;
    std::optional<double> first_reading;  ///< s into the run
    std::filesystem::path groups;
    std::optional<double> head_error;  ///< m
    std::optional<double> flow_error;  ///< as a share
};

/// Returns the exit code.
[[nodiscard]] int calibrate(const Job& job, const CalibrateJob& fit,
                            const std::filesystem::path& out);

}  // namespace headrace::cli
