#include "surge/surge_start.hpp"

#include <algorithm>

#include "headrace/simulate/extended_period.hpp"
#include "headrace/steady/detail/newton/gradient_method.hpp"
#include "simulate/run_log.hpp"

namespace headrace::detail {
namespace {

void require_converged(const SolveReport& report, const Network& network) {
    if (!report.converged()) {
        throw InputError(
            Problem::not_converged,
            "there is no steady state to start the transient from: " + describe(report, network));
    }
}

/// A transient refuses no inflow and has no flow where heads are undetermined, so each inflow keeps
/// what it gives at the start, and is shut in such a zone. Returns whether any changes.
bool hold_inflows(const Network& network, State& state, std::vector<Diagnostic>& warnings) {
    const StateData& data = StateAccess::data(state);
    bool changed = false;
    for (NodeId node; node.index < data.head.size(); ++node.index) {
        const double requested = data.requested[node.index];
        const double held = state.head(node) ? data.delivered[node.index] : 0.0;
        if (requested < 0.0 && held > requested + status_flow_tolerance) {
            state.set_demand(node, held);
            changed = true;
            Diagnostic& warning = warnings.emplace_back(warning_on(
                network[node],
                fmt::format(
                    "gives {:.4g} of its inflow of {:.4g} m3/s throughout the transient, since "
                    "no tank or reservoir balances its zone at the start",
                    std::abs(held), -requested)));
            warning.problem = Problem::refused_inflow;
            warning.time = data.time;
        }
    }
    return changed;
}

}  // namespace

State state_at_zero(const Network& network) {
    SolverOptions solver = network.model().options.solver;
    solver.max_iterations = std::max(solver.max_iterations, 1000);
    ExtendedPeriod steady{network, {.duration = Seconds{}, .solver = solver}};
    steady.step();
    require_converged(steady.current().report, network);
    return steady.state();
}

State settled_start(const Network& network, State state, Seconds time_step,
                    std::vector<Diagnostic>& warnings) {
    StateAccess::data(state).horizon = time_step;
    StateAccess::data(state).quality = {};  // a transient does not follow it
    GradientMethod method{
        network, {SolverOptions{.accuracy = 1e-8, .max_iterations = 1000, .head_tolerance = 1e-8}}};
    require_converged(method.solve(state), network);
    StateData& data = StateAccess::data(state);
    if (hold_inflows(network, state, warnings)) {
        require_converged(method.solve(state), network);
    }
    method.for_each_overrun([&](Index link) { state.apply({{link}, LinkMode::open}); });
    for (const TankState& tank : data.tanks) {
        for (const LinkId link : network.links_at({tank.node})) {
            if ((tank.full || tank.empty) && data.regime[link.index] == Regime::closed) {
                data.mode[link.index] = LinkMode::closed;
            }
        }
    }
    return state;
}

}  // namespace headrace::detail
