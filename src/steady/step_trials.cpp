#include "steady/step_trials.hpp"

#include <algorithm>
#include <utility>

#include "core/reductions.hpp"
#include "headrace/core/detail/require.hpp"

namespace headrace::detail {

StepTrials::StepTrials(StepRule rule, const Topology& topology, LinkLaws& laws, Outflows& outflows)
    : rule_(std::move(rule)),
      topology_(&topology),
      laws_(&laws),
      outflows_(&outflows),
      flow_change_(topology.from.size()),
      trial_(topology.elevation.size(), topology.from.size()),
      inflow_(topology.elevation.size()) {}

double StepTrials::choose_share(int iteration, const Iterate& iterate, const NodalSystem& system) {
    iteration_ = iteration;
    start_ = &iterate;
    head_change_ = system.head_change();
    const LinkArrays& links = iterate.links;
    for (std::size_t link = 0; link < flow_change_.size(); ++link) {
        const double drop_change =
            head_change_[topology_->from[link]] - head_change_[topology_->to[link]];
        flow_change_[link] =
            links.base_flow[link] - links.flow[link] + links.conductance[link] * drop_change;
    }
    system.move_held_flows(flow_change_);
    head_scale_ = std::max(largest_size(iterate.head), 1.0);
    flow_scale_ = std::max(largest_size(links.flow), 1e-3);
    trial_.links.conducts = links.conducts;
    const double share = rule_(*this);
    require(share > 0.0 && share <= 2.0, "a step rule must return a share above 0 and at most 2");
    return share;
}

double StepTrials::misfit(double share) {
    LinkArrays& links = trial_.links;
    for (std::size_t node = 0; node < inflow_.size(); ++node) {
        trial_.head[node] = start_->head[node] + share * head_change_[node];
    }
    for (std::size_t link = 0; link < flow_change_.size(); ++link) {
        links.flow[link] = start_->links.flow[link] + share * flow_change_[link];
        links.drop[link] = trial_.head[topology_->from[link]] - trial_.head[topology_->to[link]];
    }
    laws_->evaluate(trial_, Slope::exact);
    double sum = 0.0;
    for (std::size_t link = 0; link < flow_change_.size(); ++link) {
        const double miss =
            links.conducts[link] * (links.loss[link] - links.drop[link]) / head_scale_;
        sum += miss * miss;
    }
    std::ranges::fill(inflow_, 0.0);
    add_link_flows(*topology_, links.flow, inflow_);
    outflows_->place(trial_.head);
    outflows_->subtract_from(inflow_);
    for (std::size_t node = 0; node < inflow_.size(); ++node) {
        const bool must_balance = topology_->fixed_head[node] == 0 && start_->cut_off[node] == 0;
        const double miss = must_balance ? inflow_[node] / flow_scale_ : 0.0;
        sum += miss * miss;
    }
    return sum;
}

}  // namespace headrace::detail
