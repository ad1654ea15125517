#pragma once

#include <vector>

#include "headrace/core/diagnostics.hpp"
#include "headrace/network/model.hpp"

namespace headrace::detail {

struct Topology;

/// Appends everything wrong or doubtful in a model to `findings`, gives them the model's file name
/// and sorts them by line. Fills in the topology's name indexes on the way.
void validate(const Model& model, Topology& topology, std::vector<Diagnostic>& findings);

/// Appends what is implausible in a valid model.
void review_model(const Model& model, std::vector<Diagnostic>& findings);

void validate_link(const Model& model, const Link& link, std::vector<Diagnostic>& findings);
[[nodiscard]] bool is_valid(const Model& model, const Pipe& pipe);
void validate_quality(const Model& model, std::vector<Diagnostic>& findings);
void validate_controls(const Model& model, std::vector<Diagnostic>& findings);
void validate_solver_options(const SolverOptions& options, std::vector<Diagnostic>& findings);
void validate_times(const TimeOptions& times, std::vector<Diagnostic>& findings);

}  // namespace headrace::detail
