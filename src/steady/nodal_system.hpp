#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linear/staged_solver.hpp"
#include "steady/statuses.hpp"

namespace headrace::detail {

/// Adds to each node the net flow that its links bring.
void add_link_flows(const Topology& topology, std::span<const double> flow,
                    std::span<double> inflow);

/// The linear equations of one iteration: the head changes that balance every junction.
///
/// A node whose head is given keeps its row, as x = 0, so the pattern never changes. A valve that
/// holds a head has an unknown flow instead, fixed by the balance of the node it holds. Those few
/// unknowns are found by a small Krylov iteration (GCR) on the symmetric factorisation, which
/// keeps the Newton step exact.
class NodalSystem {
public:
    NodalSystem(const Topology& topology, AnyLinearSolver solver);

    /// Call after the regimes have changed. Tanks with a positive `storage` are not given.
    void constrain(const Statuses& statuses, const Iterate& iterate,
                   std::span<const double> storage);

    /// By node, to be filled before solve(): inflow less outflow at unchanged heads (m³/s), and
    /// how fast that falls with the node's head apart from its links (m²/s).
    [[nodiscard]] std::span<double> surplus() { return x_; }
    [[nodiscard]] std::span<double> ground() { return ground_; }

    /// Adds the links' part and solves. No holding valve's flow changes by more than `flow_limit`.
    /// Returns false if the matrix is singular.
    [[nodiscard]] bool solve(Iterate& iterate, double mass_tolerance, double flow_limit);
    /// xᵀ A x of the solution, in m⁴/s.
    [[nodiscard]] double work(const LinkArrays& links) const;
    /// Takes only this share of the solution.
    void shorten(double share);
    /// Adds the holding valves' changes of flow.
    void move_held_flows(std::span<double> flow) const;
    [[nodiscard]] std::span<const double> head_change() const { return x_; }

    /// The change of each tank's inflow (m³/s) if their heads moved (m), by the last factorisation.
    void tank_response(std::span<const double> head_change, std::span<double> inflow_change);

    [[nodiscard]] StagedSolver& linear_solver() { return *solver_; }

private:
    /// A conducting link at a node whose head is given.
    struct Contact {
        Index link, given, other;
        double conductance;
    };

    struct Holder {
        Index link, held, free;
        double direction;  ///< +1 if the link points at the held node
    };

    void give(Index node, const Iterate& iterate);
    void clear_crown(std::span<double> x) const;
    void clear_given(std::span<double> x) const;
    void gather_at_held(std::span<const double> x, std::span<double> inflow);
    void balance_held_nodes(double tolerance, double flow_limit);

    const Topology* topology_;
    std::unique_ptr<StagedSolver> solver_;

    std::vector<double> ground_;
    std::vector<double> x_;
    std::vector<Index> given_;
    std::vector<Index> self_grounded_;
    std::vector<Contact> contacts_;
    std::vector<Holder> holders_;
    std::vector<Index> holder_at_;  // by node

    /// A search direction: flows into the held nodes, the heads they cause on the crown, and their
    /// net effect there.
    struct Direction {
        std::vector<double> flows, heads, effect;
    };

    std::vector<Direction> directions_;
    std::vector<double> scratch_;  // by node
    std::vector<double> held_surplus_;
    std::vector<double> held_flow_;
};

}  // namespace headrace::detail
