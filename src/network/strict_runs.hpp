#pragma once

// For the jobs that rest on a run, and so need it accurate and whole.

#include <algorithm>
#include <vector>

#include "headrace/core/diagnostics.hpp"
#include "headrace/network/options.hpp"

namespace headrace::detail {

/// No looser than these. The head tolerance is in m.
[[nodiscard]] inline SolverOptions tightened(SolverOptions options, double accuracy,
                                             double head_tolerance) {
    options.accuracy = std::min(options.accuracy, accuracy);
    options.head_tolerance = std::min(options.head_tolerance, head_tolerance);
    options.max_iterations = std::max(options.max_iterations, 200);
    return options;
}

/// Throws the warning about the first step that failed.
template <class Failure, class Summary>
void throw_if_failed(const Summary& summary) {
    if (!summary.converged()) {
        throw Failure({*std::ranges::find(summary.diagnostics, Problem::not_converged,
                                          &Diagnostic::problem)});
    }
}

}  // namespace headrace::detail
