#pragma once

#include <span>
#include <vector>

#include "headrace/steady/detail/newton/gradient_method.hpp"

namespace headrace::detail {

/// Finds the tanks in which an explicit step would magnify a small disturbance.
///
/// The run itself need not show it: twin tanks stay level only because nothing tells them apart.
/// Its derivatives do tell them apart, and would grow without bound, where a disturbed run would
/// change to implicit steps.
class StiffTanks {
public:
    explicit StiffTanks(const Topology& topology);

    /// By the method's last solve. Gives each such tank the storage of an implicit step (m²/s),
    /// unless it has one. Returns whether there was any.
    bool add_storage(GradientMethod& method, const StateData& state, Seconds step,
                     std::span<double> storage);

private:
    /// Replaces changes of the levels by those that they cause during the step.
    void respond(GradientMethod& method, std::vector<double>& levels);
    [[nodiscard]] double fastest_rate(GradientMethod& method);

    const Topology* topology_;
    // By tank.
    std::vector<double> per_storage_;  // s/m²; zero for one that spills or is implicit already
    std::vector<double> probe_;        // tends to the fastest mode, from step to step
    std::vector<double> levels_, inflow_;
};

}  // namespace headrace::detail
