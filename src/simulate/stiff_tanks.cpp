#include "simulate/stiff_tanks.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/core/detail/reductions.hpp"

namespace headrace::detail {

StiffTanks::StiffTanks(const Topology& topology)
    : topology_(&topology),
      per_storage_(topology.tanks.size()),
      probe_(per_storage_),
      levels_(per_storage_),
      inflow_(per_storage_) {}

void StiffTanks::respond(GradientMethod& method, std::vector<double>& levels) {
    method.tank_response(levels, inflow_);
    std::ranges::transform(inflow_, per_storage_, levels.begin(), std::multiplies{});
}

/// The step over the shortest time constant, by a power iteration that is spread over the steps.
double StiffTanks::fastest_rate(GradientMethod& method) {
    double rate = 0.0;
    for (std::size_t tank = 0; tank < probe_.size(); ++tank) {
        probe_[tank] +=
            0.3 * std::cos(2.4 * static_cast<double>(tank));  // so that no mode dies out
    }
    for (int round = 0; round < (probe_.size() > 1 ? 2 : 1); ++round) {
        const double before = largest_size(probe_);
        respond(method, probe_);
        const double after = largest_size(probe_);
        if (!(after > 0.0)) {
            std::ranges::fill(probe_, 0.0);
            break;
        }
        rate = std::max(rate, after / before);
        std::ranges::transform(probe_, probe_.begin(),
                               [&](double level) { return -level / after; });
    }
    return rate;
}

bool StiffTanks::add_storage(GradientMethod& method, const StateData& state, Seconds step,
                             std::span<double> storage) {
    constexpr double stable_rate = 2.0;
    if (storage.empty() || topology_->sources.size() < 2 || !(step > Seconds{})) {
        return false;
    }
    for (std::size_t tank = 0; tank < storage.size(); ++tank) {
        const TankInfo& info = topology_->tanks[tank];
        const bool spills = state.tanks[tank].full && state.outflow[info.node] > 0.0;
        per_storage_[tank] = spills || storage[tank] > 0.0
                                 ? 0.0
                                 : step.count() / info.shape.area(state.head[info.node]);
    }
    if (fastest_rate(method) < 0.5 * stable_rate) {  // it may fall short
        return false;
    }
    bool is_any = false;
    for (std::size_t tank = 0; tank < storage.size(); ++tank) {
        std::ranges::fill(levels_, 0.0);
        levels_[tank] = 1.0;
        respond(method, levels_);
        const SignedSums sums = signed_sums(levels_);  // Gershgorin's bound
        if (per_storage_[tank] > 0.0 && sums.positive - sums.negative > stable_rate &&
            levels_[tank] < -0.5) {
            storage[tank] = 1.0 / per_storage_[tank];
            is_any = true;
        }
    }
    return is_any;
}

}  // namespace headrace::detail
