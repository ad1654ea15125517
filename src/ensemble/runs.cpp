#include "headrace/ensemble/runs.hpp"

#include <algorithm>

#include "network/strict_runs.hpp"
#include "simulate/time_loop.hpp"
#include "surge/surge_loop.hpp"
#include "surge/surge_start.hpp"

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

/// `subject` is a state or an engine.
template <class Subject>
void apply_commands(const Scenario& scenario, Subject& subject) {
    for (const Action& action : ScenarioAccess::actions(scenario)) {
        subject.apply(action);
    }
    for (const auto& [junction, demand] : ScenarioAccess::demands(scenario)) {
        subject.set_demand(junction, demand);
    }
}

ExtendedPeriod at_start(const Network& network, const ExtendedRuns& runs) {
    if (!runs.start) {
        return ExtendedPeriod{network, runs.options};
    }
    if (const auto* state = std::get_if<State>(&*runs.start)) {
        return {network, *state, runs.options};
    }
    ExtendedPeriod simulation{network, runs.options};
    simulation.restore(std::get<Snapshot>(*runs.start));
    return simulation;
}

constexpr const char* replaced =
    "its engine was assigned one from outside the scenario, which lacks the scenario's changes";

}  // namespace

ExtendedWorker::ExtendedWorker(const Network& network, const ExtendedRuns& runs)
    : network_(network),
      options_(runs.options),
      simulation_(at_start(network, runs)),
      start_(simulation_.snapshot()) {
    simulation_.loop_->enter_scenario([] {});
}

ExtendedPeriod& ExtendedWorker::prepare(const Scenario& scenario) {
    if (!simulation_.loop_ || !simulation_.loop_->is_in_scenario()) {
        simulation_ = ExtendedPeriod{network_, options_};  // the last scenario has replaced it
    }
    simulation_.loop_->leave_scenario();
    simulation_.loop_->rewind(start_);
    edits_.clear();
    apply_as_edits(
        scenario, [this](const Edit& edit) { simulation_.apply(edits_.emplace_back(edit)); },
        [this]() -> const Network& { return simulation_.network(); });
    apply_commands(scenario, simulation_);
    simulation_.loop_->enter_scenario([this, &scenario] {
        for (const Edit& edit : edits_) {
            simulation_.apply(edit);
        }
        apply_commands(scenario, simulation_);
    });
    return simulation_;
}

void ExtendedWorker::check() const {
    require(simulation_.loop_ && simulation_.loop_->is_in_scenario(), replaced);
    throw_if_failed<Error>(simulation_.summary());
}

Transient& TransientWorker::prepare(const Scenario& scenario) {
    Network network = network_;
    apply_as_edits(
        scenario, [&](const Edit& edit) { network.apply(edit); },
        [&]() -> const Network& { return network; });
    State start = state_at_zero(network);
    apply_commands(scenario, start);
    const bool differs = &network.model() != &network_.model() ||
                         !ScenarioAccess::actions(scenario).empty() ||
                         !ScenarioAccess::demands(scenario).empty();
    scenario_ = differs ? std::make_shared<const std::size_t>(scenario.index()) : nullptr;
    Transient& transient = transient_.emplace(network, std::move(start), options_);
    transient.loop_->scenario() = scenario_;
    return transient;
}

void TransientWorker::check() const {
    if (transient_ && transient_->loop_) {
        require(!scenario_ || transient_->loop_->scenario() == scenario_, replaced);
        throw_if_failed<Error>(transient_->summary());
    }
}

}  // namespace headrace::detail
