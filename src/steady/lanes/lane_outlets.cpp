#include "steady/lanes/lane_outlets.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/elements/outflow_laws.hpp"
#include "network/leaks.hpp"

namespace headrace::detail {
namespace {

/// In m above the required pressure. A wider one loses fewer bets, but leaves a larger core.
constexpr double bet_margin = 5.0;

constexpr double root_exponent = 0.5;

std::optional<PressureLimits> demand_limits(const Model& model, const Junction& junction) {
    const DemandOptions& demand = model.options.demand;
    return junction.pressure_driven.value_or(demand.pressure_driven)
               ? std::optional{junction.pressure_limits.value_or(demand.limits)}
               : std::nullopt;
}

Index core_place(const LanePlan& plan, Index node) {
    const std::vector<Index>& nodes = plan.skeleton->nodes;
    return to_index(
        static_cast<std::size_t>(std::ranges::lower_bound(nodes, node) - nodes.begin()));
}

}  // namespace

bool LaneOutlets::can_follow(const Model& model) {
    const Options& options = model.options;
    const bool is_root = !options.demand.law && options.demand.exponent == root_exponent;
    return leaks_by_node(model).empty() && std::ranges::all_of(model.nodes, [&](const Node& node) {
               const auto* junction = std::get_if<Junction>(&node.element);
               return junction == nullptr ||
                      (!junction->storage && junction->outflows.empty() &&
                       (is_root || !demand_limits(model, *junction)) &&
                       (junction->emitter == 0.0 || options.emitter.exponent == root_exponent));
           });
}

LaneOutlets::LaneOutlets(const Network& network, const State& start, bool everywhere)
    : network_(network) {
    const Model& model = network.model();
    for (Index node = 0; node < model.nodes.size(); ++node) {
        const auto* junction = std::get_if<Junction>(&model.nodes[node].element);
        const double head = start.heads()[node];
        if (junction == nullptr || std::isnan(head)) {
            continue;
        }
        const auto limits = demand_limits(model, *junction);
        const double least_head = limits ? junction->elevation + limits->required : -HUGE_VAL;
        const bool is_driven = limits && start.requested_demand({node}) > 0.0 &&
                               (everywhere || head < least_head + bet_margin);
        if (is_driven) {
            driven_.push_back(node);
        } else if (limits) {
            bets_.push_back({node, least_head});
        }
        if (is_driven || everywhere || junction->emitter > 0.0) {
            pinned_.push_back(node);
        }
    }
}

Network LaneOutlets::pinned(Network network) const {
    for (const Index node : pinned_) {
        network.apply(SetEmitter{{node}, 1.0});
    }
    return network;
}

LanePlan::Outlet LaneOutlets::emitter_at(Index node, const LanePlan& plan) const {
    return {.node = node, .place = core_place(plan, node), .datum = network_.elevation({node})};
}

void LaneOutlets::add_to(LanePlan& plan, const StateData& start) {
    const Model& model = network_.model();
    for (const Index node : driven_) {
        const auto& junction = std::get<Junction>(model.nodes[node].element);
        const PressureLimits limits = demand_limits(model, junction).value_or(PressureLimits{});
        plan.outlets.push_back({node, core_place(plan, node), junction.elevation + limits.minimum,
                                1.0 / (limits.required - limits.minimum), true,
                                start.delivered[node] / start.requested[node]});
    }
    for (const Index node : pinned_) {
        if (const double own = std::get<Junction>(model.nodes[node].element).emitter; own > 0.0) {
            plan.outlets.push_back(emitter_at(node, plan));
            plan.outlets.back().start_share = start.emitter[node] / own;
        }
    }
    own_count_ = plan.outlets.size();
}

bool LaneOutlets::set_emitter(std::size_t lane, const SetEmitter& edit) {
    if (network_.model().options.emitter.exponent != root_exponent || edit.coefficient < 0.0 ||
        !std::isfinite(edit.coefficient) ||
        !std::ranges::binary_search(pinned_, edit.junction.index)) {
        return false;
    }
    edits_[lane].push_back(edit);
    return true;
}

void LaneOutlets::load(LanePlan& plan, LaneArrays& arrays) const {
    const std::size_t width = lane_count();
    plan.outlets.resize(own_count_);
    arrays.outlet_scale.resize(own_count_ * width);
    for (std::size_t outlet = driven_.size(); outlet < own_count_; ++outlet) {
        const Node& node = network_[NodeId{plan.outlets[outlet].node}];
        std::fill_n(&arrays.outlet_scale[outlet * width], width,
                    std::get<Junction>(node.element).emitter);
    }
    // An outlet of another lane's edit adds exact zeros to this one.
    for (std::size_t lane = 0; lane < width; ++lane) {
        for (const auto [junction, coefficient] : edits_[lane]) {
            const auto emitters = std::span{plan.outlets}.subspan(driven_.size());
            const auto found = std::ranges::find(emitters, junction.index, &LanePlan::Outlet::node);
            const std::size_t outlet =
                driven_.size() + static_cast<std::size_t>(found - emitters.begin());
            if (found == emitters.end()) {
                LanePlan::Outlet& added =
                    plan.outlets.emplace_back(emitter_at(junction.index, plan));
                added.start_share =
                    std::sqrt(std::max(plan.start->head[added.place] - added.datum, 0.0));
                arrays.outlet_scale.resize(plan.outlets.size() * width, 0.0);
            }
            arrays.outlet_scale[outlet * width + lane] = coefficient;
        }
    }
    for (AlignedDoubles* values :
         {&arrays.outlet_flow, &arrays.outlet_base, &arrays.outlet_slope}) {
        values->resize(arrays.outlet_scale.size());
    }
}

bool LaneOutlets::take(std::size_t lane, const LanePlan& plan, const LaneArrays& arrays,
                       StateData& state) const {
    const std::size_t width = lane_count();
    const bool has_backflow = network_.model().options.emitter.backflow;
    bool holds = std::ranges::all_of(bets_, [&](Bet bet) {
        return !(state.head[bet.node] < bet.least_head) || state.requested[bet.node] <= 0.0;
    });
    for (std::size_t index = 0; index < plan.outlets.size(); ++index) {
        const LanePlan::Outlet& outlet = plan.outlets[index];
        const double scale = arrays.outlet_scale[index * width + lane];
        const double on_law = arrays.outlet_base[index * width + lane];
        double flow = arrays.outlet_flow[index * width + lane];
        flow = std::abs(flow - on_law) <= 2.0 * outlet_slack ? on_law : flow;
        // The true laws are rounded off near zero, and an emitter may draw water in.
        const double x = (state.head[outlet.node] - outlet.datum) * outlet.per_range;
        holds = holds && (scale == 0.0 || x >= outflow_knee ||
                          (x <= 0.0 && (outlet.is_demand || !has_backflow)));
        if (outlet.is_demand) {
            state.outflow[outlet.node] = state.delivered[outlet.node] =
                state.requested[outlet.node] - scale + flow;
        } else {
            state.outflow[outlet.node] += state.emitter[outlet.node] = flow;
        }
    }
    return holds;
}

}  // namespace headrace::detail
