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

/// Among items that are in the order of their nodes.
template <class Item>
std::size_t position_of(Index node, std::span<const Item> items) {
    return static_cast<std::size_t>(std::ranges::lower_bound(items, node, {}, &Item::node) -
                                    items.begin());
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
    : network_(network), start_heads_(StateAccess::data(start).head) {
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
            kept_.push_back(node);
        }
    }
}

LanePlan::Tap LaneOutlets::tap_at(Index node, const LanePlan& plan) const {
    LanePlan::Tap tap{.node = node, .datum = network_.elevation({node})};
    tap.start_root = std::sqrt(std::max(start_heads_[node] - tap.datum, 0.0));
    while (const LanePlan::Branch* branch = plan.branch_at(node)) {
        tap.chain = branch->chain;
        node = branch->parent;
    }
    tap.near = plan.place_of(node);
    tap.far = tap.chain != no_index ? plan.skeleton->core.to[tap.chain] : tap.near;
    return tap;
}

void LaneOutlets::add_to(LanePlan& plan, const StateData& start) {
    const Model& model = network_.model();
    for (const Index node : driven_) {
        const auto& junction = std::get<Junction>(model.nodes[node].element);
        const PressureLimits limits = demand_limits(model, junction).value_or(PressureLimits{});
        plan.outlets.push_back({node, plan.place_of(node), junction.elevation + limits.minimum,
                                1.0 / (limits.required - limits.minimum), true,
                                start.delivered[node] / start.requested[node]});
    }
    for (const Index node : kept_) {
        if (const double own = own_emitter(node); own > 0.0) {
            plan.outlets.push_back({node, plan.place_of(node), network_.elevation({node}), 1.0,
                                    false, start.emitter[node] / own});
        }
    }
}

bool LaneOutlets::set_emitter(std::size_t lane, const SetEmitter& edit) {
    const Index node = edit.junction.index;
    if (network_.model().options.emitter.exponent != root_exponent || edit.coefficient < 0.0 ||
        !std::isfinite(edit.coefficient) || node >= start_heads_.size() ||
        std::isnan(start_heads_[node]) ||
        !std::holds_alternative<Junction>(network_[edit.junction].element)) {
        return false;
    }
    edits_[lane].push_back(edit);
    return true;
}

void LaneOutlets::load(LanePlan& plan, LaneArrays& arrays) const {
    const std::size_t width = lane_count();
    // A tap of another lane's edit adds exact zeros to this one.
    plan.taps.clear();
    for (const std::vector<SetEmitter>& edits : edits_) {
        for (const SetEmitter& edit : edits) {
            if (own_emitter(edit.junction.index) == 0.0) {
                plan.taps.push_back(tap_at(edit.junction.index, plan));
            }
        }
    }
    std::ranges::sort(plan.taps, {}, &LanePlan::Tap::node);
    plan.taps.erase(std::ranges::unique(plan.taps, {}, &LanePlan::Tap::node).begin(),
                    plan.taps.end());
    const std::size_t count = plan.outlets.size();
    for (AlignedDoubles* values :
         {&arrays.outlet_scale, &arrays.outlet_flow, &arrays.outlet_base, &arrays.outlet_slope}) {
        values->resize((count + plan.taps.size()) * width);
    }
    arrays.tap_change.resize(plan.taps.size() * width);
    arrays.tap_share.resize(plan.taps.size() * width);
    for (std::size_t outlet = driven_.size(); outlet < count + plan.taps.size(); ++outlet) {
        std::fill_n(&arrays.outlet_scale[outlet * width], width,
                    outlet < count ? own_emitter(plan.outlets[outlet].node) : 0.0);
    }
    for (std::size_t lane = 0; lane < width; ++lane) {
        for (const auto [junction, coefficient] : edits_[lane]) {
            const std::size_t outlet =
                own_emitter(junction.index) > 0.0
                    ? driven_.size() + position_of(junction.index, own_emitters(plan))
                    : count + position_of<LanePlan::Tap>(junction.index, plan.taps);
            arrays.outlet_scale[outlet * width + lane] = coefficient;
        }
    }
}

bool LaneOutlets::take(std::size_t lane, const LanePlan& plan, const LaneArrays& arrays,
                       StateData& state) const {
    const std::size_t width = lane_count();
    const bool has_backflow = network_.model().options.emitter.backflow;
    bool holds = std::ranges::all_of(bets_, [&](Bet bet) {
        return !(state.head[bet.node] < bet.least_head) || state.requested[bet.node] <= 0.0;
    });
    for (std::size_t index = 0; index < plan.outlets.size() + plan.taps.size(); ++index) {
        const LanePlan::Tap* tap =
            index < plan.outlets.size() ? nullptr : &plan.taps[index - plan.outlets.size()];
        const LanePlan::Outlet outlet =
            tap != nullptr ? LanePlan::Outlet{.node = tap->node, .datum = tap->datum}
                           : plan.outlets[index];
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
