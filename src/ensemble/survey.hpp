#pragma once

#include "headrace/ensemble/ensemble.hpp"
#include "headrace/ensemble/survey.hpp"

namespace headrace::detail {

[[nodiscard]] SolverOptions survey_tolerances(const Network& network, const SurveyOptions& options);

/// The solution of the run at the start. Throws an InputError if a step before it fails.
[[nodiscard]] State survey_start(const Network& network, const SurveyOptions& options);

[[nodiscard]] EnsembleOptions as_ensemble(const SurveyOptions& options, std::size_t count);

}  // namespace headrace::detail
