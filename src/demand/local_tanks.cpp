#include "headrace/demand/local_tanks.hpp"

#include <algorithm>
#include <numeric>

#include "headrace/core/detail/require.hpp"
#include "headrace/core/random_stream.hpp"
#include "network/topology.hpp"

namespace headrace {
namespace {

/// Over the cycle in which its patterns repeat together, or a year of hours if that is shorter.
double highest_demand(const Model& model, const Junction& junction) {
    constexpr std::size_t longest_cycle = 8784;
    const auto pattern_of = [&](const Demand& demand) {
        return demand.pattern ? demand.pattern : model.options.demand.default_pattern;
    };
    std::size_t cycle = 1;
    for (const Demand& demand : junction.demands) {
        const auto pattern = pattern_of(demand);
        const std::size_t length = pattern ? model[*pattern].factors.size() : 1;
        cycle = std::max({cycle, length, std::min(std::lcm(cycle, length), longest_cycle)});
    }
    double highest = 0.0;
    for (std::size_t period = 0; period < cycle; ++period) {
        double total = 0.0;
        for (const Demand& demand : junction.demands) {
            const auto pattern = pattern_of(demand);
            total += demand.base * (pattern ? model[*pattern].factor(period) : 1.0);
        }
        highest = std::max(highest, total * model.options.demand.multiplier);
    }
    return highest;
}

}  // namespace

Network with_local_tanks(const Network& network, const LocalTankRule& rule) {
    detail::require_positive(rule.storage_time.count(), "the local tanks' storage time");
    detail::require_positive(rule.service_pressure - rule.orifice_height,
                             "the service pressure less the orifice height");
    detail::require_share(rule.initial_fill.value_or(0.0), "the local tanks' initial fill");
    Model model = network.model();
    RandomStream random{rule.seed};
    for (Node& node : model.nodes) {
        auto* junction = std::get_if<Junction>(&node.element);
        if (const double demand = junction != nullptr ? highest_demand(model, *junction) : 0.0;
            demand > 0.0) {
            junction->storage = LocalTank{
                {demand * rule.storage_time.count(),
                 demand / std::sqrt(rule.service_pressure - rule.orifice_height),
                 rule.orifice_height, rule.initial_fill.value_or(random.uniform()), rule.scheme}};
        }
    }
    return detail::NetworkAccess::make_variant(std::move(model), network);
}

}  // namespace headrace
