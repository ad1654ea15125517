#include "headrace/twin/detail/twin_memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "headrace/network/detail/elements.hpp"

namespace headrace::detail {
namespace {

double share_of_range(const TwinActuator& actuator, double setting) {
    return std::clamp((setting - actuator.min) / (actuator.max - actuator.min), 0.0, 1.0);
}

}  // namespace

TwinMemory::TwinMemory(const Network& network, TwinOptions options)
    : problem(network, std::move(options)), innovations_(problem.options().targets.size()) {
    for (const TwinActuator& actuator : problem.options().actuators) {
        settings.push_back(problem.boundaries().setting(actuator.link));
        present.push_back(share_of_range(actuator, settings.back()));
        best.push_back(present.back());
    }
}

bool TwinMemory::take_in(std::span<const Measurement> measurements) {
    std::ranges::for_each(measurements, [this](const Measurement& reading) { take(reading); });
    // Flows first, since correcting one changes the pressures.
    const auto feed_back_all = [&](Measured what) {
        return std::ranges::all_of(measurements, [&](const Measurement& reading) {
            return reading.what != what || !std::isfinite(reading.value) || feed_back(reading);
        });
    };
    return problem.evaluate(present) && feed_back_all(Measured::flow) &&
           feed_back_all(Measured::pressure);
}

void TwinMemory::take_over(const TwinMemory& earlier) {
    settings = earlier.settings;
    best = present = earlier.present;
    boundaries_ = earlier.boundaries_;
    std::ranges::fill(innovations_, Innovation{.is_of_new_model = true});
    std::ranges::for_each(earlier.boundaries_,
                          [this](const Measurement& reading) { take(reading); });
}

void TwinMemory::take(const Measurement& measurement) {
    const Network& network = problem.network();
    const bool at_node =
        measurement.what == Measured::pressure || measurement.what == Measured::demand;
    require(is_in(network, measurement.where) &&
                at_node == std::holds_alternative<NodeId>(measurement.where),
            "a measurement is not at a fitting element of the twin's network");
    if (!std::isfinite(measurement.value)) {
        return;
    }
    for (std::size_t index = 0; measurement.what == Measured::setting && index < present.size();
         ++index) {
        if (const TwinActuator& actuator = problem.options().actuators[index];
            Gauge{actuator.link} == measurement.where) {
            settings[index] = measurement.value;
            present[index] = share_of_range(actuator, measurement.value);
            return;
        }
    }
    if (measurement.what != Measured::flow) {
        set_boundary(measurement);
    }
}

void TwinMemory::set_boundary(const Measurement& measurement) {
    State& state = problem.boundaries();
    if (measurement.what == Measured::setting) {
        state.apply({std::get<LinkId>(measurement.where), measurement.value});
    } else if (const NodeId node = std::get<NodeId>(measurement.where);
               measurement.what == Measured::demand) {
        state.set_demand(node, measurement.value);
    } else if (const auto* tank = std::get_if<Tank>(&problem.network()[node].element)) {
        state.set_level(node, std::clamp(measurement.value, tank->min_level, tank->max_level));
    } else if (std::holds_alternative<Reservoir>(problem.network()[node].element)) {
        state.set_head(node, problem.network().elevation(node) + measurement.value);
    }
    std::erase_if(boundaries_, [&](const Measurement& known) {
        return known.what == measurement.what && known.where == measurement.where;
    });
    boundaries_.push_back(measurement);
}

/// A reading far from what was expected is no noise, and is taken in full, as is a new model's
/// first. If such readings alternate, the model underrates its actuators, and smaller corrections
/// stop the overshoot.
bool TwinMemory::feed_back(const Measurement& measurement) {
    for (std::size_t target = 0;
         target < problem.options().targets.size() && problem.options().feedback > 0.0; ++target) {
        if (const TwinTarget& wanted = problem.options().targets[target];
            wanted.gauge == measurement.where) {
            const double innovation = measurement.value - problem.gauge(target);
            auto& [last, share, is_of_new_model] = innovations_[target];
            const bool is_large = std::exchange(is_of_new_model, false) ||
                                  std::abs(innovation) > 2.0 * wanted.tolerance;
            share = is_large && innovation * last < 0.0 ? 0.5 * share : std::min(1.1 * share, 1.0);
            last = is_large ? innovation : 0.0;
            if (!problem.correct(
                    target, innovation * share * (is_large ? 1.0 : problem.options().feedback))) {
                return false;
            }
        }
    }
    return true;
}

TwinDecision TwinMemory::move_to(const std::vector<double>& positions, TwinOutcome outcome) {
    for (std::size_t index = 0; index < positions.size(); ++index) {
        const TwinActuator& actuator = problem.options().actuators[index];
        settings[index] = positions[index] == present[index]
                              ? settings[index]
                              : std::lerp(actuator.min, actuator.max, positions[index]);
    }
    present = positions;
    return {outcome, settings, problem.evaluate(present) ? problem.objective() : 0.0};
}

TwinDecision TwinMemory::give_up() {
    const bool solved = problem.evaluate(best);
    std::vector<UnmetTarget> unmet;
    std::string message = solved ? "" : "the twin's model failed: " + problem.failure();
    for (std::size_t target = 0; solved && target < problem.options().targets.size(); ++target) {
        if (std::abs(problem.miss(target)) > 1.0) {
            const TwinTarget& wanted = problem.options().targets[target];
            const double nearest =
                unmet.emplace_back(UnmetTarget{target, problem.gauge(target)}).nearest;
            message += fmt::format(
                "{}the {} {} cannot reach {:.4g}, only {:.4g}", message.empty() ? "" : "; ",
                std::holds_alternative<NodeId>(wanted.gauge) ? "pressure at" : "flow in",
                std::visit([&](auto id) { return detail::label(problem.network()[id]); },
                           wanted.gauge),
                std::clamp(nearest, wanted.min, wanted.max), nearest);
        }
    }
    std::vector<double> safe = present;
    for (std::size_t index = 0; index < safe.size(); ++index) {
        const TwinActuator& actuator = problem.options().actuators[index];
        safe[index] = actuator.safe ? share_of_range(actuator, *actuator.safe) : safe[index];
    }
    TwinDecision decision =
        move_to(safe, solved ? TwinOutcome::infeasible : TwinOutcome::model_failed);
    decision.unmet = std::move(unmet);
    decision.message = std::move(message);
    return decision;
}

}  // namespace headrace::detail
