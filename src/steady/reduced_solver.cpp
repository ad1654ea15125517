#include "steady/reduced_solver.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace headrace::detail {

using PlaceKind = Skeleton::Place::Kind;

ReducedSolver::ReducedSolver(const Network& network, const SteadyOptions& options)
    : network_(&network),
      skeleton_(network.model(), NetworkAccess::topology(network)),
      outflows_(skeleton_.nodes.size()),
      core_({&network, &skeleton_.core, skeleton_.links}, outflows_, options),
      mode_(network.link_count(), LinkMode::open),
      regime_(network.link_count(), Regime::open),
      beyond_(network.node_count()) {
    const std::size_t links = skeleton_.links.size();
    core_state_.head.resize(skeleton_.nodes.size());
    core_state_.tanks.resize(skeleton_.core.tanks.size());
    core_state_.flow.resize(links);
    core_state_.setting.resize(links);
    core_state_.mode.resize(links, LinkMode::open);
    core_state_.regime.resize(links, Regime::open);
    cut_off_nodes_.reserve(network.node_count());
    for (Index link = 0; link < links; ++link) {
        core_state_.setting[link] = core_.command(link).setting;
        if (!std::holds_alternative<Pipe>(network.model().links[skeleton_.links[link]].element)) {
            settable_.push_back(link);
        }
    }
    for (Index link = 0; link < mode_.size(); ++link) {
        if (skeleton_.places[link].kind == PlaceKind::dormant) {
            mode_[link] = LinkMode::closed;
            regime_[link] = Regime::closed;
        }
    }

    LinkArrays& arrays = core_.link_arrays();
    arrays.branches = {network.model().options, skeleton_.slice_starts};
    const Topology& whole = NetworkAccess::topology(network);
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        arrays.branches.direction[branch.slot] = whole.to[branch.link] == branch.node ? 1.0 : -1.0;
        reload(branch.link);
    }
    for (std::size_t chain = 0; chain < skeleton_.chain_direction.size(); ++chain) {
        const std::size_t slice = chain / widest_vector;
        for (std::size_t slot = skeleton_.slice_starts[slice] + chain % widest_vector;
             slot < skeleton_.slice_starts[slice + 1]; slot += widest_vector) {
            arrays.pipe_count[chain] += std::abs(arrays.branches.direction[slot]);
        }
    }
}

void ReducedSolver::reload(Index link) {
    const Skeleton::Place place = skeleton_.places[link];
    if (place.kind == PlaceKind::core) {
        core_.reload(place.index);
    } else if (place.kind == PlaceKind::branch) {
        const Model& model = network_->model();
        core_.link_arrays().branches.pipes.load(model.options, place.index,
                                                std::get<Pipe>(model.links[link].element));
        forget_demands();  // the twigs' losses are worked out with them
    }
}

void ReducedSolver::reload() {
    core_.reload();
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        reload(branch.link);
    }
    forget_demands();
}

bool ReducedSolver::take_commands(const StateData& state) {
    constexpr std::size_t block = 64;
    for (std::size_t first = 0; first < mode_.size(); first += block) {
        const std::size_t count = std::min(block, mode_.size() - first);
        if (std::memcmp(&mode_[first], &state.mode[first], count) == 0) {
            continue;
        }
        for (std::size_t link = first; link < first + count; ++link) {
            const Skeleton::Place place = skeleton_.places[link];
            const LinkMode mode = state.mode[link];
            if (place.kind == PlaceKind::core && place.index >= skeleton_.chain_direction.size()) {
                core_state_.mode[place.index] = mode;
            } else if ((mode == LinkMode::closed) != (place.kind == PlaceKind::dormant)) {
                return false;
            }
            mode_[link] = mode;
        }
    }
    for (const Index link : settable_) {
        core_state_.setting[link] = state.setting[skeleton_.links[link]];
    }
    return true;
}

/// Returns whether the twigs' losses are finite.
bool ReducedSolver::gather_demands(std::span<const double> demands) {
    BranchArrays& arrays = core_.link_arrays().branches;
    std::ranges::copy(demands, beyond_.begin());
    const std::span<double> beyond{beyond_};
    const std::span<double> carried{arrays.demand};
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        const double demand = beyond[branch.node];
        carried[branch.slot] = demand;
        beyond[branch.parent] += demand;
    }
    std::ranges::transform(skeleton_.nodes, outflows_.given().begin(),
                           [&](Index node) { return beyond[node]; });
    return evaluate_twigs(arrays);
}

void ReducedSolver::gather(const StateData& state) {
    core_state_.solved = state.solved;
    core_state_.has_undetermined = state.has_undetermined;
    std::ranges::transform(skeleton_.nodes, core_state_.head.begin(),
                           [&](Index node) { return state.head[node]; });
    const std::span<const Index> links{skeleton_.links};
    const std::span<const double> direction{skeleton_.chain_direction};
    const std::span<const double> flow{state.flow};
    const std::span<const Regime> regime{state.regime};
    const std::span<double> core_flow{core_state_.flow};
    const std::span<Regime> core_regime{core_state_.regime};
    for (std::size_t link = 0; link < direction.size(); ++link) {
        core_flow[link] = direction[link] * flow[links[link]];
    }
    for (std::size_t link = direction.size(); link < links.size(); ++link) {
        core_flow[link] = flow[links[link]];
        core_regime[link] = regime[links[link]];
    }
    for (std::size_t tank = 0; tank < state.tanks.size(); ++tank) {
        core_state_.tanks[tank] = state.tanks[tank];
        core_state_.tanks[tank].node = skeleton_.core.tanks[tank].node;
    }
}

void ReducedSolver::spread(StateData& state) {
    const std::span<double> head{state.head};
    const std::span<double> flow{state.flow};
    const std::span<const Index> links{skeleton_.links};
    const std::span<const double> direction{skeleton_.chain_direction};
    for (std::size_t node = 0; node < skeleton_.nodes.size(); ++node) {
        head[skeleton_.nodes[node]] = core_state_.head[node];
    }
    for (std::size_t link = 0; link < direction.size(); ++link) {
        flow[links[link]] = direction[link] * core_state_.flow[link];
    }
    for (std::size_t link = direction.size(); link < links.size(); ++link) {
        flow[links[link]] = core_state_.flow[link];
    }
    const BranchArrays& arrays = core_.link_arrays().branches;
    const std::span<const Skeleton::Branch> branches{skeleton_.branches};
    for (std::size_t next = branches.size(); next-- > 0;) {
        const Skeleton::Branch branch = branches[next];
        head[branch.node] = head[branch.parent] - arrays.loss[branch.slot];
        flow[branch.link] = arrays.flow[branch.slot];
    }
    state.regime = regime_;
    for (const Gate& gate : core_.gates()) {
        state.regime[links[gate.link]] = core_state_.regime[gate.link];
    }
    state.solved = true;
    state.has_undetermined = core_state_.has_undetermined;
}

/// An undetermined head has spread to the branches as NaN.
void ReducedSolver::spread_cut_off(StateData& state) {
    cut_off_nodes_.clear();
    bool has_branches = false;
    for (const Index node : core_.cut_off_nodes()) {
        const Index original = skeleton_.nodes[node];
        cut_off_nodes_.push_back(original);
        for (const LinkId link : NetworkAccess::topology(*network_).links_at[original]) {
            has_branches = has_branches || skeleton_.places[link.index].kind == PlaceKind::branch;
        }
    }
    for (std::size_t next = 0; has_branches && next < skeleton_.branches.size(); ++next) {
        if (const Skeleton::Branch& branch = skeleton_.branches[next];
            std::isnan(state.head[branch.node])) {
            cut_off_nodes_.push_back(branch.node);
            state.flow[branch.link] = 0.0;
        }
    }
}

std::optional<SolveReport> ReducedSolver::solve(StateData& state, std::span<const double> demands,
                                                std::span<const double> storage) {
    if (!take_commands(state)) {
        return std::nullopt;
    }
    has_demands_ = has_demands_ || gather_demands(demands);
    if (!has_demands_) {
        return std::nullopt;
    }
    gather(state);
    SolveReport report = core_.solve(core_state_, storage);
    if (!report.converged()) {
        return std::nullopt;
    }
    spread(state);
    spread_cut_off(state);
    return report;
}

}  // namespace headrace::detail
