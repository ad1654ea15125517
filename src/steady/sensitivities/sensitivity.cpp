#include "headrace/steady/sensitivity.hpp"

#include <algorithm>
#include <limits>

#include "network/strict_runs.hpp"
#include "steady/sensitivities/linearised_network.hpp"

namespace headrace {
namespace {

using detail::Index;
using detail::Influence;
using detail::require;

SteadyOptions with_tight_default(const Network& network, SteadyOptions options) {
    options.solver =
        options.solver.value_or(detail::tightened(network.model().options.solver, 1e-8, 1e-7));
    return options;
}

}  // namespace

class SensitivitySolver::Work : public detail::LinearisedNetwork {
public:
    Work(const Network& network, SteadyOptions options)
        : LinearisedNetwork(network, with_tight_default(network, std::move(options))) {}
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): as SteadySolver's
SensitivitySolver::SensitivitySolver(Network network, SteadyOptions options)
    : work_(std::make_unique<Work>(network, std::move(options))) {}
SensitivitySolver::SensitivitySolver(SensitivitySolver&& other) noexcept = default;
SensitivitySolver& SensitivitySolver::operator=(SensitivitySolver&& other) noexcept = default;
SensitivitySolver::~SensitivitySolver() = default;

SolveReport SensitivitySolver::solve(State& state) {
    work_->stage = Work::Stage::unsolved;
    SolveReport report = work_->method.solve(state);
    work_->stage = report.converged() ? Work::Stage::solved : Work::Stage::unsolved;
    return report;
}

void SensitivitySolver::apply(const Edit& edit, State& state) {
    work_->method.apply(edit, state);
    work_->stage = Work::Stage::unsolved;
}

const Network& SensitivitySolver::network() const& { return work_->method.network(); }

const StateDerivatives& SensitivitySolver::forward(const Parameter& parameter) {
    Work& work = *work_;
    work.factorise();
    const Influence influence = work.influence_of(parameter);
    double& entry = (work.cause.*influence.kind)[influence.index];
    entry = influence.size;
    work.tangent.forward(work.cause, work.derivatives.heads, work.derivatives.flows);
    entry = 0.0;
    for (const Index node : work.method.cut_off_nodes()) {
        work.derivatives.heads[node] = std::numeric_limits<double>::quiet_NaN();
    }
    for (const Index node : work.rationed) {
        work.derivatives.heads[node] = std::numeric_limits<double>::quiet_NaN();
        for (const LinkId link : network().links_at({node})) {
            work.derivatives.flows[link.index] = std::numeric_limits<double>::quiet_NaN();
        }
    }
    return work.derivatives;
}

void SensitivitySolver::adjoint(const Output& output) {
    Work& work = *work_;
    work.factorise();
    std::ranges::fill(work.weights.heads, 0.0);
    std::ranges::fill(work.weights.flows, 0.0);
    work.add_weights(output);
    work.tangent.adjoint(work.weights.heads, work.weights.flows, work.effect);
    work.stage = Work::Stage::has_adjoint;
}

double SensitivitySolver::gradient(const Parameter& parameter) const {
    require(work_->stage == Work::Stage::has_adjoint,
            "a gradient needs adjoint() after the last solve");
    const Influence influence = work_->influence_of(parameter);
    return influence.size * (work_->effect.*influence.kind)[influence.index];
}

std::vector<double> SensitivitySolver::roughness_gradient() const {
    require(work_->stage == Work::Stage::has_adjoint,
            "a gradient needs adjoint() after the last solve");
    const std::vector<Link>& links = work_->model().links;
    std::vector<double> gradient(links.size());
    for (Index link = 0; link < links.size(); ++link) {
        if (const auto* pipe = std::get_if<Pipe>(&links[link].element)) {
            gradient[link] = work_->effect.loss[link] * work_->loss_by_roughness(link, *pipe);
        }
    }
    return gradient;
}

}  // namespace headrace
