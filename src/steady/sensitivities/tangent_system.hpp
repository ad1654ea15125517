#pragma once

// The network's equations, linearised at a solution with its statuses fixed.
//
// An open link passes δQ = c (δH_from - δH_to - δh), for a change δh of its law. The heads of
// sources and of nodes that a valve holds are given; each such valve has its flow as an unknown
// instead, which the balance of the held node fixes. Those few unknowns are found from their Schur
// complement S. The adjoint uses the same factorisation, which is symmetric, and the transpose of
// S.

#include <span>
#include <vector>

#include "headrace/steady/detail/newton/gradient_method.hpp"

namespace headrace::detail {

/// Changes to the equations, or an output's derivatives by them.
struct Disturbance {
    explicit Disturbance(const Topology& topology)
        : outflow(topology.elevation.size()),
          given_head(outflow),
          loss(topology.from.size()),
          given_flow(loss) {}

    std::vector<double> outflow;     ///< by node, m³/s
    std::vector<double> given_head;  ///< by node, m; counts at sources and held nodes
    std::vector<double> loss;        ///< by link, m; counts where it follows its law
    std::vector<double> given_flow;  ///< by link, m³/s; counts where it holds a flow
};

class TangentSystem {
public:
    explicit TangentSystem(GradientMethod& method);

    [[nodiscard]] Command command(Index link) const { return equations_->command(link); }

    /// At the method's last solution. Returns false if the equations are singular there. A tank
    /// with a positive storage, as in NetworkEquations::load(), is a free node with that ground.
    [[nodiscard]] bool factorise();

    /// The changes of all heads and flows.
    void forward(const Disturbance& cause, std::span<double> heads, std::span<double> flows);
    /// The derivatives of Σ weight · head + Σ weight · flow. Overwrites the heads' weights.
    void adjoint(std::span<double> head_weights, std::span<const double> flow_weights,
                 Disturbance& effect);

    /// The change of a node's outflow with its requested demand.
    [[nodiscard]] double demand_share(Index node) const { return demand_share_[node]; }
    [[nodiscard]] const Iterate& iterate() const { return *iterate_; }

private:
    struct Holder {
        Index link, held;
    };

    /// Replaces the inflows of the free nodes by the heads that they cause, with the given heads at
    /// zero.
    void solve_free(std::span<double> values);
    /// What these head changes send into a node through its conducting links.
    [[nodiscard]] double inflow_at(Index node, std::span<const double> heads) const;
    [[nodiscard]] bool invert_schur();
    void add_holder_flow(const Holder& holder, double flow, std::span<double> inflow) const;
    /// Adds the heads and flows that remove the imbalance of these.
    void balance(const Disturbance& cause, std::span<double> heads, std::span<double> flows);

    SteadyEquations* equations_;
    StagedSolver* solver_;
    const Topology* topology_;
    const Iterate* iterate_ = nullptr;
    std::vector<Index> given_;
    std::vector<Holder> holders_;
    std::vector<double> ground_, demand_share_, coupling_, diagonal_, inflow_, change_;
    std::vector<double> inverse_schur_;  // by column
    std::vector<double> held_;           // by holder
};

}  // namespace headrace::detail
