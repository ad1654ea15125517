#pragma once

#include "cli/commands.hpp"

namespace headrace::cli {

struct BenchJob {
    int repeat = 5;
    std::vector<std::string> variants;  ///< none: the default alone
    bool as_table = false;
};

[[nodiscard]] std::vector<std::string> variant_names();

/// Returns the exit code.
[[nodiscard]] int bench(const Job& job, const BenchJob& choices);

}  // namespace headrace::cli
