#include "steady/sensitivities/tangent_system.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

namespace headrace::detail {

TangentSystem::TangentSystem(GradientMethod& method)
    : equations_(&method.whole().equations()),
      solver_(&method.whole().linear_solver()),
      topology_(&NetworkAccess::topology(method.network())),
      ground_(topology_->elevation.size()),
      demand_share_(ground_),
      coupling_(topology_->from.size()),
      diagonal_(ground_),
      inflow_(ground_),
      change_(ground_) {}

void TangentSystem::solve_free(std::span<double> values) {
    for (const Index node : given_) {
        values[node] = 0.0;
    }
    solver_->solve(values);
}

double TangentSystem::inflow_at(Index node, std::span<const double> heads) const {
    double inflow = -ground_[node] * heads[node];
    for (const LinkId link : topology_->links_at[node]) {
        inflow += iterate_->links.conductance[link.index] *
                  (heads[topology_->other_end(link.index, node)] - heads[node]);
    }
    return inflow;
}

void TangentSystem::add_holder_flow(const Holder& holder, double flow,
                                    std::span<double> inflow) const {
    inflow[topology_->from[holder.link]] -= flow;
    inflow[topology_->to[holder.link]] += flow;
}

bool TangentSystem::factorise() {
    equations_->linearise(equations_->evaluate_laws(Slope::exact));
    equations_->outflows().derivatives(ground_, demand_share_);
    iterate_ = &equations_->iterate();
    given_ = topology_->sources;
    const std::span<const double> storage = equations_->storage();
    for (std::size_t tank = 0; tank < storage.size(); ++tank) {
        if (storage[tank] > 0.0) {
            ground_[topology_->tanks[tank].node] = storage[tank];
            std::erase(given_, topology_->tanks[tank].node);
        }
    }
    given_.insert(given_.end(), equations_->cut_off_nodes().begin(),
                  equations_->cut_off_nodes().end());
    for (const std::span<const Index> island : equations_->zones().islands()) {
        given_.push_back(island.front());
    }
    holders_.clear();
    for (const ControlDevice& device : equations_->devices()) {
        if (iterate_->regime[device.link] == Regime::holds_head &&
            iterate_->cut_off[device.held_node()] == 0) {
            holders_.push_back({device.link, device.held_node()});
            given_.push_back(device.held_node());
        }
    }
    diagonal_ = ground_;
    std::copy_n(iterate_->links.conductance.begin(), coupling_.size(), coupling_.begin());
    for (const Index node : given_) {
        for (const LinkId link : topology_->links_at[node]) {
            diagonal_[topology_->other_end(link.index, node)] +=
                std::exchange(coupling_[link.index], 0.0);
        }
    }
    for (const Index node : given_) {
        diagonal_[node] = 1.0;
    }
    std::ranges::fill(change_, 0.0);
    return solver_->begin_solve({coupling_, diagonal_}, change_) && invert_schur();
}

/// Column k of S is the surplus at the held nodes when valve k passes a unit more. All that it
/// needs lies in the tail of the factorisation.
bool TangentSystem::invert_schur() {
    const std::size_t count = holders_.size();
    held_.resize(count);
    inverse_schur_.resize(count * count);
    for (std::size_t column = 0; column < count; ++column) {
        for (const Index node : solver_->tail()) {
            inflow_[node] = change_[node] = 0.0;
        }
        add_holder_flow(holders_[column], 1.0, inflow_);
        add_holder_flow(holders_[column], 1.0, change_);
        for (const Index node : given_) {
            change_[node] = 0.0;
        }
        solver_->solve_tail(change_);
        for (std::size_t row = 0; row < count; ++row) {
            inverse_schur_[column * count + row] =
                inflow_[holders_[row].held] + inflow_at(holders_[row].held, change_);
        }
    }
    if (count == 0) {
        return true;
    }
    Eigen::Map<Eigen::MatrixXd> schur{inverse_schur_.data(), static_cast<Eigen::Index>(count),
                                      static_cast<Eigen::Index>(count)};
    schur = schur.partialPivLu().inverse().eval();
    return schur.allFinite();
}

void TangentSystem::balance(const Disturbance& cause, std::span<double> heads,
                            std::span<double> flows) {
    for (std::size_t node = 0; node < heads.size(); ++node) {
        inflow_[node] = -cause.outflow[node] - ground_[node] * heads[node];
    }
    add_link_flows(*topology_, flows, inflow_);
    change_ = inflow_;
    solve_free(change_);
    if (!holders_.empty()) {
        std::ranges::transform(holders_, held_.begin(), [&](const Holder& holder) {
            return inflow_[holder.held] + inflow_at(holder.held, change_);
        });
        change_ = inflow_;
        for (std::size_t row = 0; row < held_.size(); ++row) {
            double flow = 0.0;
            for (std::size_t column = 0; column < held_.size(); ++column) {
                flow -= inverse_schur_[column * held_.size() + row] * held_[column];
            }
            flows[holders_[row].link] += flow;
            add_holder_flow(holders_[row], flow, change_);
        }
        solve_free(change_);
    }
    std::ranges::transform(heads, change_, heads.begin(), std::plus{});
    for (std::size_t link = 0; link < flows.size(); ++link) {
        flows[link] += iterate_->links.conductance[link] *
                       (change_[topology_->from[link]] - change_[topology_->to[link]]);
    }
}

void TangentSystem::forward(const Disturbance& cause, std::span<double> heads,
                            std::span<double> flows) {
    std::ranges::fill(heads, 0.0);
    for (const Index node : given_) {
        heads[node] = cause.given_head[node];
    }
    for (std::size_t link = 0; link < flows.size(); ++link) {
        flows[link] = iterate_->regime[link] == Regime::holds_flow
                          ? cause.given_flow[link]
                          : iterate_->links.conductance[link] *
                                (heads[topology_->from[link]] - heads[topology_->to[link]] -
                                 cause.loss[link]);
    }
    // The second round removes the round-off that links with next to no loss magnify.
    balance(cause, heads, flows);
    balance(cause, heads, flows);
}

void TangentSystem::adjoint(std::span<double> head_weights, std::span<const double> flow_weights,
                            Disturbance& effect) {
    const std::span<const double> conductance{iterate_->links.conductance};
    const std::span<const Index> from{topology_->from};
    const std::span<const Index> to{topology_->to};
    for (std::size_t link = 0; link < from.size(); ++link) {
        if (flow_weights[link] != 0.0) {
            head_weights[from[link]] += flow_weights[link] * conductance[link];
            head_weights[to[link]] -= flow_weights[link] * conductance[link];
        }
    }
    // λ is the output's gain per unit of inflow at a node.
    std::vector<double>& lambda = change_;
    std::ranges::copy(head_weights, lambda.begin());
    solve_free(lambda);
    const auto per_flow = [&](std::size_t link) {
        return flow_weights[link] + lambda[to[link]] - lambda[from[link]];
    };
    if (!holders_.empty()) {
        // At the held nodes it is such that no valve's flow has any effect of its own.
        std::ranges::transform(holders_, held_.begin(),
                               [&](const Holder& holder) { return per_flow(holder.link); });
        std::ranges::copy(head_weights, lambda.begin());
        for (std::size_t index = 0; index < held_.size(); ++index) {
            const Index held = holders_[index].held;
            inflow_[held] = -std::inner_product(
                held_.begin(), held_.end(),
                std::span{inverse_schur_}.subspan(index * held_.size()).begin(), 0.0);
            for (const LinkId link : topology_->links_at[held]) {
                lambda[topology_->other_end(link.index, held)] +=
                    conductance[link.index] * inflow_[held];
            }
        }
        solve_free(lambda);
        for (const Holder& holder : holders_) {
            lambda[holder.held] = inflow_[holder.held];
        }
    }
    std::ranges::transform(lambda, effect.outflow.begin(), std::negate{});
    std::ranges::fill(effect.given_head, 0.0);
    for (const Index node : given_) {
        effect.given_head[node] = head_weights[node] + inflow_at(node, lambda);
    }
    for (std::size_t link = 0; link < from.size(); ++link) {
        effect.given_flow[link] = per_flow(link);
        effect.loss[link] = -conductance[link] * effect.given_flow[link];
    }
}

}  // namespace headrace::detail
