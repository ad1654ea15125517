#include "ensemble/survey.hpp"

#include <algorithm>

#include "network/strict_runs.hpp"

namespace headrace::detail {

SolverOptions survey_tolerances(const Network& network, const SurveyOptions& options) {
    return options.solver.value_or(tightened(network.model().options.solver, 1e-5, 1e-4));
}

State survey_start(const Network& network, const SurveyOptions& options) {
    require(options.start >= Seconds{}, "the start must not be negative");
    ExtendedPeriod run{network,
                       {.duration = std::max(options.start, network.model().options.time.duration),
                        .solver = survey_tolerances(network, options)}};
    run.run_until(options.start);
    throw_if_failed<InputError>(run.summary());
    return run.state();
}

EnsembleOptions as_ensemble(const SurveyOptions& options, std::size_t count) {
    return {.count = count,
            .threads = options.threads,
            .progress = options.progress,
            .stop = options.stop};
}

}  // namespace headrace::detail
