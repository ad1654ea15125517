#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

#include "headrace/steady/detail/newton/newton_iteration.hpp"
#include "headrace/steady/detail/reduction/skeleton.hpp"

namespace headrace::detail {

/// Solves a network with fixed demands by iterating on the core of its skeleton.
template <class Policies>
class ReducedSolver {
public:
    using Guess = SteadyEquations::Guess;

    /// The network and the policies must outlive it. The network may be edited. The nodes in
    /// `kept` stay in the core.
    ReducedSolver(const Network& network, Policies& policies, std::span<const Index> kept = {});
    ReducedSolver(const ReducedSolver&) = delete;
    ReducedSolver(ReducedSolver&&) = delete;
    ReducedSolver& operator=(const ReducedSolver&) = delete;
    ReducedSolver& operator=(ReducedSolver&&) = delete;
    ~ReducedSolver() = default;

    /// After an edit of one link, or of any.
    void reload(Index link);
    void reload();
    /// Call when the demands are no longer those of the last solve.
    void forget_demands() { has_demands_ = false; }

    /// Writes heads, flows and regimes. Returns nothing, with the state unchanged, if it has opened
    /// or closed a pipe that the skeleton takes for granted, or if the iteration fails.
    /// The guess is of all the model's links.
    [[nodiscard]] std::optional<SolveReport> solve(StateData& state,
                                                   std::span<const double> demands,
                                                   std::span<const double> storage,
                                                   const Guess& guess);

    [[nodiscard]] const Skeleton& skeleton() const { return skeleton_; }
    [[nodiscard]] NewtonIteration<Policies>& iteration() { return iteration_; }
    [[nodiscard]] SteadyEquations& core() { return iteration_.equations(); }
    [[nodiscard]] const SteadyEquations& core() const { return iteration_.equations(); }
    /// By their indices in the model.
    [[nodiscard]] std::span<const Index> cut_off_nodes() const { return cut_off_nodes_; }

private:
    using PlaceKind = Skeleton::Place::Kind;

    /// The pipe of a chain that resists most. When demands change, its flow changes least, so a
    /// solve starts from that.
    struct Pivot {
        Index link = 0;          ///< in the model
        Index slot = no_index;   ///< none for the chain's last pipe
        double direction = 1.0;  ///< -1 if it points against the chain
    };

    [[nodiscard]] bool take_mode(Index link, LinkMode mode);
    [[nodiscard]] bool take_commands(const StateData& state);
    [[nodiscard]] bool gather_demands(std::span<const double> demands);
    void choose_pivots();
    void gather_chain_flows(std::span<const double> flow, std::span<double> core_flow);
    void take_guess(const StateData& state, const Guess& guess, std::span<double> core_flow);
    void gather(const StateData& state);
    void spread(StateData& state);
    void spread_cut_off(StateData& state);

    const Network* network_;
    Skeleton skeleton_;
    Outflows outflows_;
    NewtonIteration<Policies> iteration_;
    StateData core_state_;
    // By link of the model.
    std::vector<LinkMode> mode_;   // of the last state that was accepted
    std::vector<Regime> regime_;   // where no device says otherwise
    std::vector<double> setting_;  // of the valves in branches; empty if there are none
    std::vector<double> guessed_;  // likewise empty until it is needed
    std::vector<Index> branch_valves_;
    std::vector<Index> settable_;  // the core's links that are no pipes
    std::vector<double> beyond_;   // by node of the model: its demand and that of its branches
    std::vector<Index> cut_off_nodes_;
    std::vector<Pivot> pivots_;
    bool has_pivots_ = false;
    bool has_demands_ = false;
};

template <class Policies>
ReducedSolver<Policies>::ReducedSolver(const Network& network, Policies& policies,
                                       std::span<const Index> kept)
    : network_(&network),
      skeleton_(network.model(), NetworkAccess::topology(network), kept),
      outflows_(skeleton_.nodes.size()),
      iteration_({&network, &skeleton_.core, skeleton_.links, &skeleton_}, outflows_, policies),
      mode_(network.link_count()),
      regime_(network.link_count(), Regime::open),
      beyond_(network.node_count()),
      pivots_(skeleton_.chain_direction.size()) {
    const std::size_t links = skeleton_.links.size();
    core_state_.head.resize(skeleton_.nodes.size());
    core_state_.tanks.resize(skeleton_.core.tanks.size());
    core_state_.flow.resize(links);
    core_state_.setting.resize(links);
    core_state_.mode.resize(links);
    core_state_.regime.resize(links, Regime::open);
    cut_off_nodes_.reserve(network.node_count());
    for (Index link = 0; link < links; ++link) {
        core_state_.setting[link] = core().command(link).setting;
        core_state_.mode[link] = core().command(link).mode;
        if (!std::holds_alternative<Pipe>(network.model().links[skeleton_.links[link]].element)) {
            settable_.push_back(link);
        }
    }
    for (Index link = 0; link < mode_.size(); ++link) {
        if (skeleton_.places[link].kind == PlaceKind::dormant) {
            regime_[link] = Regime::closed;
        }
        mode_[link] = network.model().links[link].mode;
    }

    LinkArrays& arrays = core().iterate().links;
    arrays.branches = {network.model().options, skeleton_.slice_starts};
    const Topology& whole = NetworkAccess::topology(network);
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        arrays.branches.direction[branch.slot] = whole.to[branch.link] == branch.node ? 1.0 : -1.0;
        if (const Link& link = network.model().links[branch.link]; valve_type(link)) {
            setting_.resize(mode_.size());
            setting_[branch.link] = initial_command(link).setting;
            branch_valves_.push_back(branch.link);
        }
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

template <class Policies>
void ReducedSolver<Policies>::reload(Index link) {
    has_pivots_ = false;
    const Skeleton::Place place = skeleton_.places[link];
    if (place.kind == PlaceKind::core) {
        core().reload(place.index);
    } else if (place.kind == PlaceKind::branch) {
        const Model& model = network_->model();
        PipeCoefficients& pipes = core().iterate().links.branches.pipes;
        if (const auto* pipe = std::get_if<Pipe>(&model.links[link].element)) {
            core().laws().load_branch(core().iterate().links.branches, place.index, *pipe);
        } else {
            load_valve(model, std::get<Valve>(model.links[link].element),
                       {mode_[link], setting_[link]}, pipes, place.index);
        }
        forget_demands();  // the forest pipes' losses are worked out with them
    }
}

template <class Policies>
void ReducedSolver<Policies>::reload() {
    has_pivots_ = false;
    core().reload();
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        reload(branch.link);
    }
    forget_demands();
}

/// Returns false if the skeleton cannot follow.
template <class Policies>
bool ReducedSolver<Policies>::take_mode(Index link, LinkMode mode) {
    const Skeleton::Place place = skeleton_.places[link];
    const bool is_single =
        place.kind == PlaceKind::core && place.index >= skeleton_.chain_direction.size();
    if (!is_single && (mode == LinkMode::closed) != (place.kind == PlaceKind::dormant)) {
        return false;
    }
    mode_[link] = mode;
    has_pivots_ = has_pivots_ && is_single;
    if (place.kind == PlaceKind::core) {
        core_state_.mode[place.index] = mode;
    } else {
        reload(link);
    }
    return true;
}

template <class Policies>
bool ReducedSolver<Policies>::take_commands(const StateData& state) {
    constexpr std::size_t block = 256;
    for (std::size_t first = 0; first < mode_.size(); first += block) {
        const std::size_t count = std::min(block, mode_.size() - first);
        if (std::memcmp(&mode_[first], &state.mode[first], count) == 0) {
            continue;
        }
        for (std::size_t link = first; link < first + count; ++link) {
            if (mode_[link] != state.mode[link] && !take_mode(to_index(link), state.mode[link])) {
                return false;
            }
        }
    }
    for (const Index link : settable_) {
        const double setting = state.setting[skeleton_.links[link]];
        has_pivots_ =
            has_pivots_ && (link >= pivots_.size() || setting == core_state_.setting[link]);
        core_state_.setting[link] = setting;
    }
    for (const Index link : branch_valves_) {
        if (setting_[link] != state.setting[link]) {
            setting_[link] = state.setting[link];
            reload(link);
        }
    }
    return true;
}

/// Returns whether the forest pipes' losses are finite.
template <class Policies>
bool ReducedSolver<Policies>::gather_demands(std::span<const double> demands) {
    BranchArrays& arrays = core().iterate().links.branches;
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
    return core().laws().evaluate_forest(arrays);
}

template <class Policies>
void ReducedSolver<Policies>::choose_pivots() {
    constexpr double typical_friction_factor = 0.02;
    BranchArrays& arrays = core().iterate().links.branches;
    core().laws().fit_at_typical_flows(arrays);
    const PipeCoefficients& last_pipes = core().laws().pipes();
    const auto resistance = [&](const PipeCoefficients& pipes, std::size_t at) {
        return (pipes.wall.empty() ? 1.0 : typical_friction_factor) * pipes.resistance[at] +
               pipes.minor[at];
    };
    for (std::size_t chain = 0; chain < pivots_.size(); ++chain) {
        pivots_[chain] = {skeleton_.links[chain], no_index, skeleton_.chain_direction[chain]};
    }
    std::size_t slice = 0;
    for (const Skeleton::Branch& branch : skeleton_.branches) {
        if (branch.slot < skeleton_.slice_starts.front()) {
            continue;
        }
        slice += branch.slot >= skeleton_.slice_starts[slice + 1] ? 1 : 0;
        const std::size_t chain = slice * widest_vector + branch.slot % widest_vector;
        Pivot& pivot = pivots_[chain];
        const double best = pivot.slot == no_index ? resistance(last_pipes, chain)
                                                   : resistance(arrays.pipes, pivot.slot);
        if (resistance(arrays.pipes, branch.slot) > best) {
            pivot = {branch.link, branch.slot, arrays.direction[branch.slot]};
        }
    }
    has_pivots_ = true;
}

template <class Policies>
void ReducedSolver<Policies>::gather_chain_flows(std::span<const double> flow,
                                                 std::span<double> core_flow) {
    const std::span<const double> carried{core().iterate().links.branches.demand};
    for (std::size_t chain = 0; chain < pivots_.size(); ++chain) {
        const Pivot pivot = pivots_[chain];
        core_flow[chain] = pivot.direction * flow[pivot.link] -
                           carried[std::min<std::size_t>(pivot.slot, carried.size() - 1)];
    }
}

/// A forest pipe's flow is known, so what is guessed for it is passed over.
template <class Policies>
void ReducedSolver<Policies>::take_guess(const StateData& state, const Guess& guess,
                                         std::span<double> core_flow) {
    guessed_ = state.flow;
    const PipeCoefficients& branch_pipes = core().iterate().links.branches.pipes;
    for (Index link = 0; link < guessed_.size(); ++link) {
        const Skeleton::Place place = skeleton_.places[link];
        if (place.kind == PlaceKind::core && place.index >= pivots_.size()) {
            guessed_[link] = core_flow[place.index];
        } else if (place.kind != PlaceKind::dormant && !state.solved) {
            guessed_[link] = (place.kind == PlaceKind::core ? core().laws().pipes() : branch_pipes)
                                 .first_flow[place.index];
        }
    }
    guess(guessed_);
    require(std::ranges::all_of(guessed_, [](double flow) { return std::isfinite(flow); }),
            "a starting guess must give finite flows");
    gather_chain_flows(guessed_, core_flow);
    for (std::size_t link = pivots_.size(); link < core_flow.size(); ++link) {
        core_flow[link] = guessed_[skeleton_.links[link]];
    }
}

template <class Policies>
void ReducedSolver<Policies>::gather(const StateData& state) {
    core_state_.solved = state.solved;
    core_state_.has_undetermined = state.has_undetermined;
    std::ranges::transform(skeleton_.nodes, core_state_.head.begin(),
                           [&](Index node) { return state.head[node]; });
    const std::span<const Index> links{skeleton_.links};
    const std::span<const double> flow{state.flow};
    const std::span<const Regime> regime{state.regime};
    const std::span<double> core_flow{core_state_.flow};
    const std::span<Regime> core_regime{core_state_.regime};
    gather_chain_flows(flow, core_flow);
    for (std::size_t link = pivots_.size(); link < links.size(); ++link) {
        core_flow[link] = flow[links[link]];
        core_regime[link] = regime[links[link]];
    }
    for (std::size_t tank = 0; tank < state.tanks.size(); ++tank) {
        core_state_.tanks[tank] = state.tanks[tank];
        core_state_.tanks[tank].node = skeleton_.core.tanks[tank].node;
    }
}

template <class Policies>
void ReducedSolver<Policies>::spread(StateData& state) {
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
    const BranchArrays& arrays = core().iterate().links.branches;
    const std::span<const Skeleton::Branch> branches{skeleton_.branches};
    for (std::size_t next = branches.size(); next-- > 0;) {
        const Skeleton::Branch branch = branches[next];
        head[branch.node] = head[branch.parent] - arrays.loss[branch.slot];
        flow[branch.link] = arrays.flow[branch.slot];
    }
    state.regime = regime_;
    for (const ControlDevice& device : core().devices()) {
        state.regime[links[device.link]] = core_state_.regime[device.link];
    }
    state.solved = true;
    state.has_undetermined = core_state_.has_undetermined;
}

/// An undetermined head has spread to the branches as NaN.
template <class Policies>
void ReducedSolver<Policies>::spread_cut_off(StateData& state) {
    cut_off_nodes_.clear();
    bool has_branches = false;
    for (const Index node : core().cut_off_nodes()) {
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

template <class Policies>
std::optional<SolveReport> ReducedSolver<Policies>::solve(StateData& state,
                                                          std::span<const double> demands,
                                                          std::span<const double> storage,
                                                          const Guess& guess) {
    if (!take_commands(state)) {
        return std::nullopt;
    }
    has_demands_ = has_demands_ || gather_demands(demands);
    if (!has_demands_) {
        return std::nullopt;
    }
    if (!has_pivots_) {
        core().sync_commands(core_state_);
        choose_pivots();
    }
    gather(state);
    const auto guess_core = [&](std::span<double> flows) { take_guess(state, guess, flows); };
    SolveReport report =
        iteration_.solve(core_state_, storage, guess ? Guess{std::cref(guess_core)} : nullptr);
    if (!report.converged() || !core().zones().islands().empty()) {
        return std::nullopt;
    }
    spread(state);
    spread_cut_off(state);
    return report;
}

extern template class ReducedSolver<Policies<>>;

}  // namespace headrace::detail
