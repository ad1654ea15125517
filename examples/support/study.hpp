#pragma once

// What the studies share: their arguments, their summary, and running cases side by side.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <headrace/core/diagnostics.hpp>
#include <string>
#include <variant>
#include <vector>

#include "page.hpp"

namespace study {

struct Flag {
    std::string name;
    std::variant<bool*, std::uint64_t*, Path*> value;
    std::string help;
};

/// Reads `--out DIR` and the flags, calls `body(DIR, page)`, and prints what it returns and writes
/// that to `DIR/summary.json` and `DIR/report.html`. Returns the exit code.
[[nodiscard]] int run(int argc, char** argv, const std::string& title,
                      const std::vector<Flag>& flags,
                      const std::function<Json(const Path&, Page&)>& body) noexcept;

/// Runs the cases on as many threads as there are cores, and returns their results in order. A
/// terminal shows how many are done.
[[nodiscard]] std::vector<Json> in_parallel(const std::vector<std::function<Json()>>& cases);

/// Throws the run's diagnostics unless it converged.
template <class Simulation>
void require_converged(const Simulation& simulation) {
    if (!simulation.summary().converged()) {
        throw headrace::Error{simulation.summary().diagnostics};
    }
}

}  // namespace study
