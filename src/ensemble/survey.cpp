#include "ensemble/survey.hpp"

#include <algorithm>

namespace headrace::detail {

SolverOptions survey_tolerances(const Network& network, const SurveyOptions& options) {
    SolverOptions tight = network.model().options.solver;
    tight.accuracy = std::min(tight.accuracy, 1e-5);
    tight.head_tolerance = std::min(tight.head_tolerance, 1e-4);
    tight.max_iterations = std::max(tight.max_iterations, 200);
    return options.solver.value_or(tight);
}

State survey_start(const Network& network, const SurveyOptions& options) {
    require(options.start >= Seconds{}, "the start must not be negative");
    ExtendedPeriod run{network,
                       {.duration = std::max(options.start, network.model().options.time.duration),
                        .solver = survey_tolerances(network, options)}};
    run.run_until(options.start);
    if (!run.summary().converged()) {
        throw InputError({*std::ranges::find(run.summary().diagnostics, Problem::not_converged,
                                             &Diagnostic::problem)});
    }
    return run.state();
}

EnsembleOptions as_ensemble(const SurveyOptions& options, std::size_t count) {
    return {.count = count,
            .threads = options.threads,
            .progress = options.progress,
            .stop = options.stop};
}

}  // namespace headrace::detail
