#pragma once

#include <optional>
#include <span>
#include <vector>

#include "steady/newton_iteration.hpp"
#include "steady/skeleton.hpp"

namespace headrace::detail {

/// Solves a network with fixed demands by iterating on the core of its skeleton.
class ReducedSolver {
public:
    /// The network must outlive it, and may be edited.
    ReducedSolver(const Network& network, const SteadyOptions& options);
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
    [[nodiscard]] std::optional<SolveReport> solve(StateData& state,
                                                   std::span<const double> demands,
                                                   std::span<const double> storage);

    [[nodiscard]] const Skeleton& skeleton() const { return skeleton_; }
    [[nodiscard]] NewtonIteration& core() { return core_; }
    [[nodiscard]] const NewtonIteration& core() const { return core_; }
    /// By their indices in the model.
    [[nodiscard]] std::span<const Index> cut_off_nodes() const { return cut_off_nodes_; }

private:
    /// The pipe of a chain that resists most. When demands change, its flow changes least, so a
    /// solve
    /// starts from that.
    struct Pivot {
        Index link = 0;          ///< in the model
        Index slot = no_index;   ///< none for the chain's last pipe
        double direction = 1.0;  ///< -1 if it points against the chain
    };

    [[nodiscard]] bool take_mode(Index link, LinkMode mode);
    [[nodiscard]] bool take_commands(const StateData& state);
    [[nodiscard]] bool gather_demands(std::span<const double> demands);
    void choose_pivots();
    void gather(const StateData& state);
    void spread(StateData& state);
    void spread_cut_off(StateData& state);

    const Network* network_;
    Skeleton skeleton_;
    Outflows outflows_;
    NewtonIteration core_;
    StateData core_state_;
    // By link of the model.
    std::vector<LinkMode> mode_;   // of the last state that was accepted
    std::vector<Regime> regime_;   // where no gate says otherwise
    std::vector<double> setting_;  // of the valves in branches; empty if there are none
    std::vector<Index> branch_valves_;
    std::vector<Index> settable_;  // the core's links that are no pipes
    std::vector<double> beyond_;   // by node of the model: its demand and that of its branches
    std::vector<Index> cut_off_nodes_;
    std::vector<Pivot> pivots_;
    bool has_pivots_ = false;
    bool has_demands_ = false;
};

}  // namespace headrace::detail
