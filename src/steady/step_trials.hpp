#pragma once

#include <vector>

#include "headrace/steady/newton_options.hpp"
#include "steady/nodal_system.hpp"

namespace headrace::detail {

/// Lets a user's step rule look along a step, on a whole network.
class StepTrials final : public NewtonStep {
public:
    /// All of these must outlive it.
    StepTrials(StepRule rule, const Topology& topology, LinkLaws& laws, Outflows& outflows);

    /// Asks the rule about the step that `system` has just solved for. The outflow laws are left
    /// at no particular place. Throws an InputError if the answer is out of range.
    [[nodiscard]] double choose_share(int iteration, const Iterate& iterate,
                                      const NodalSystem& system);

    [[nodiscard]] int iteration() const override { return iteration_; }
    [[nodiscard]] std::span<const double> head_changes() const override { return head_change_; }
    [[nodiscard]] std::span<const double> flow_changes() const override { return flow_change_; }
    [[nodiscard]] double misfit(double share) override;

private:
    StepRule rule_;
    const Topology* topology_;
    LinkLaws* laws_;
    Outflows* outflows_;

    int iteration_ = 0;
    const Iterate* start_ = nullptr;
    std::span<const double> head_change_;
    std::vector<double> flow_change_;
    double head_scale_ = 1.0;  // m
    double flow_scale_ = 1.0;  // m³/s
    Iterate trial_;
    std::vector<double> inflow_;
};

}  // namespace headrace::detail
