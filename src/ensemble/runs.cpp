#include "headrace/ensemble/runs.hpp"

#include <algorithm>

#include "simulate/surge_start.hpp"

namespace headrace::detail {
namespace {

/// Calls `apply(edit)` for the scenario's edits, and then for its demand factors as edits of the
/// network that results.
template <class Apply, class GetNetwork>
void apply_as_edits(const Scenario& scenario, const Apply& apply, const GetNetwork& network) {
    std::ranges::for_each(ScenarioAccess::edits(scenario), apply);
    const std::span<const double> factors = ScenarioAccess::factors(scenario);
    for (NodeId node; node.index < factors.size(); ++node.index) {
        const auto demands = [&] {  // an edit may copy the model
            const auto* junction = std::get_if<Junction>(&network()[node].element);
            return junction != nullptr ? std::span<const Demand>{junction->demands}
                                       : std::span<const Demand>{};
        };
        for (std::size_t position = 0; factors[node.index] != 1.0 && position < demands().size();
             ++position) {
            apply(SetDemand{node, factors[node.index] * demands()[position].base, position});
        }
    }
}

void throw_if_failed(bool converged, const std::vector<Diagnostic>& diagnostics) {
    if (!converged) {
        throw Error(
            {*std::ranges::find(diagnostics, Problem::not_converged, &Diagnostic::problem)});
    }
}

}  // namespace

ExtendedWorker::ExtendedWorker(const Network& network, const ExtendedRuns& runs)
    : simulation_(network, runs.options), start_(simulation_.snapshot()) {}

ExtendedPeriod& ExtendedWorker::prepare(const Scenario& scenario) {
    simulation_.restore(start_);
    apply_as_edits(
        scenario, [this](const Edit& edit) { simulation_.apply(edit); },
        [this]() -> const Network& { return simulation_.network(); });
    for (const Action& action : ScenarioAccess::actions(scenario)) {
        simulation_.apply(action);
    }
    return simulation_;
}

void ExtendedWorker::check() const {
    throw_if_failed(simulation_.summary().converged(), simulation_.summary().diagnostics);
}

Transient& TransientWorker::prepare(const Scenario& scenario) {
    Network network = network_;
    apply_as_edits(
        scenario, [&](const Edit& edit) { network.apply(edit); },
        [&]() -> const Network& { return network; });
    State start = state_at_zero(network);
    for (const Action& action : ScenarioAccess::actions(scenario)) {
        start.apply(action);
    }
    return transient_.emplace(network, std::move(start), options_);
}

void TransientWorker::check() const {
    if (transient_) {
        throw_if_failed(transient_->summary().converged(), transient_->summary().diagnostics);
    }
}

}  // namespace headrace::detail
