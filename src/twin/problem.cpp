#include "headrace/twin/problem.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/core/detail/overloaded.hpp"
#include "headrace/network/detail/topology.hpp"

namespace headrace {
namespace {

using detail::Overloaded;
using detail::require;
using detail::StateAccess;
using detail::StateData;

constexpr SolverOptions twin_solver{.accuracy = 1e-6, .head_tolerance = 1e-5};

/// Of a position, below which a reading is mostly noise.
constexpr double nearly_shut = 0.01;

/// Where an actuator stands in the model, with the derivative by its true position. A gain above 1
/// fades towards the end of the range, which the model's laws may not go beyond.
ValueAndSlope modelled_position(double position, double gain) {
    const double fading = 1.0 + std::max(gain - 1.0, 0.0) * position;
    return {std::min(gain * position / fading, 1.0), gain / (fading * fading)};
}

/// The inverse.
double gain_for(double position, double modelled) {
    return std::clamp(modelled <= position
                          ? modelled / position
                          : modelled * (1.0 - position) / (position * (1.0 - modelled)),
                      0.05, 20.0);
}

void check_target(const Network& network, const TwinTarget& target) {
    require(detail::is_in(network, target.gauge),
            "a target is at an element that is not in the twin's network");
    require(target.min <= target.max && (std::isfinite(target.min) || std::isfinite(target.max)),
            "a target needs a finite limit, and a minimum that is not above its maximum");
    detail::require_positive(target.tolerance, "a target's tolerance");
}

TwinOptions checked_twin(const Network& network, TwinOptions options) {
    require(!options.actuators.empty() && options.objective,
            "a twin needs actuators and an objective");
    detail::require_share(options.dead_band, "the twin's dead band");
    detail::require_share(options.feedback, "the twin's feedback");
    State trial{network};
    for (const TwinActuator& actuator : options.actuators) {
        require(actuator.min < actuator.max &&
                    actuator.safe.value_or(actuator.min) >= actuator.min &&
                    actuator.safe.value_or(actuator.max) <= actuator.max,
                "an actuator needs a minimum below its maximum, and a safe setting between them");
        trial.apply({actuator.link, actuator.min});
        trial.apply({actuator.link, actuator.max});
        require(!std::holds_alternative<Pipe>(network[actuator.link].element),
                "a pipe cannot be an actuator");
        require(std::ranges::count(options.actuators, actuator.link, &TwinActuator::link) == 1,
                "two actuators are on one link");
    }
    for (const TwinTarget& target : options.targets) {
        check_target(network, target);
    }
    return options;
}

}  // namespace

bool detail::is_in(const Network& network, const Gauge& gauge) {
    return std::visit(
        detail::Overloaded{[&](NodeId node) { return node.index < network.node_count(); },
                           [&](LinkId link) { return link.index < network.link_count(); }},
        gauge);
}

Objective detail::sum_of(std::vector<Objective> objectives) {
    return [objectives = std::move(objectives)](const State& state) {
        double sum = 0.0;
        for (const Objective& objective : objectives) {
            sum += objective(state);
        }
        return sum;
    };
}

TwinProblem::TwinProblem(const Network& network, TwinOptions options)
    : options_(checked_twin(network, std::move(options))),
      offsets_(options_.targets.size()),
      gains_(options_.actuators.size(), 1.0),
      solver_(network, {twin_solver}),
      state_(network),
      nudged_(state_),
      gradients_(options_.targets.size() + 1, std::vector<double>(options_.actuators.size())) {}

TwinProblem::TwinProblem(const TwinProblem& other) : TwinProblem(other.network(), other.options_) {
    offsets_ = other.offsets_;
    gains_ = other.gains_;
    state_ = other.state_;
}

bool TwinProblem::evaluate(std::span<const double> positions, bool with_gradients) {
    require(positions.size() == options_.actuators.size(),
            "a twin's problem needs one position per actuator");
    if (!std::ranges::equal(positions, solved_at_)) {
        for (const double position : positions) {
            // An optimiser's own arithmetic may stray by round-off.
            require(position >= -1e-9 && position <= 1.0 + 1e-9,
                    "an actuator's position must be from 0 to 1");
        }
        solved_at_.assign(positions.begin(), positions.end());
        for (std::size_t index = 0; index < positions.size(); ++index) {
            const TwinActuator& actuator = options_.actuators[index];
            const double position =
                modelled_position(std::clamp(positions[index], 0.0, 1.0), gains_[index]).value;
            state_.apply({actuator.link, std::lerp(actuator.min, actuator.max, position)});
        }
        report_ = solver_.solve(state_);
        objective_ = report_.converged() ? options_.objective(state_) : 0.0;
        has_gradients_ = false;
    }
    if (!report_.converged() || !std::isfinite(objective_)) {
        return false;
    }
    has_gradients_ = has_gradients_ || (with_gradients && differentiate());
    return has_gradients_ || !with_gradients;
}

std::string TwinProblem::failure() const {
    return report_.converged() ? "the objective is not finite" : describe(report_, network());
}

std::optional<std::size_t> TwinProblem::actuator_of(std::size_t target) const {
    for (std::size_t index = 0; index < options_.actuators.size(); ++index) {
        if (Gauge{options_.actuators[index].link} == options_.targets[target].gauge) {
            return index;
        }
    }
    return std::nullopt;
}

std::optional<std::size_t> TwinProblem::shutter_of(std::size_t target) const {
    const auto actuator = actuator_of(target);
    return actuator && options_.actuators[*actuator].min == 0.0 ? actuator : std::nullopt;
}

/// A node that is cut off has no pressure.
double TwinProblem::gauge(std::size_t target) const {
    require(target < offsets_.size() && !solved_at_.empty(),
            "a gauge needs a target of the twin, and an evaluation");
    const auto shutter = shutter_of(target);
    return offsets_[target] * (shutter ? solved_at_[*shutter] : 1.0) +
           std::visit(Overloaded{[&](NodeId node) { return state_.pressure(node).value_or(0.0); },
                                 [&](LinkId link) { return state_.flow(link); }},
                      options_.targets[target].gauge);
}

void TwinProblem::set_target(std::size_t position, const TwinTarget& target) {
    require(position < offsets_.size(), "the twin has no target at that position");
    check_target(network(), target);
    offsets_[position] =
        target.gauge == options_.targets[position].gauge ? offsets_[position] : 0.0;
    options_.targets[position] = target;
}

/// An offset on a flow leaves the model with the wrong flow everywhere else, and so with the wrong
/// objective. Its optimum then shifts with the offset, the offset with the move, and the two chase
/// each other. So the link's actuator is made to count for more or less, and only the rest is an
/// offset.
bool TwinProblem::correct(std::size_t target, double change) {
    const double wanted = gauge(target) + change;
    const std::vector<double> positions = solved_at_;
    if (const auto actuator = actuator_of(target);
        actuator && positions[*actuator] >= nearly_shut) {
        fit_gain(*actuator, target, wanted);
    }
    if (!evaluate(positions)) {
        return false;
    }
    const auto shutter = shutter_of(target);
    const double share = shutter ? positions[*shutter] : 1.0;
    offsets_[target] +=
        (wanted - gauge(target)) * share / std::max(share * share, nearly_shut * nearly_shut);
    has_gradients_ = false;
    return true;
}

/// By Newton's method.
void TwinProblem::fit_gain(std::size_t actuator, std::size_t target, double flow) {
    constexpr int most_rounds = 5;
    constexpr double least_authority = 0.05;  // the flow's relative change over the position's
    const std::vector<double> positions = solved_at_;
    const TwinActuator& drive = options_.actuators[actuator];
    for (int round = 0; round < most_rounds; ++round) {
        const double excess = flow - state_.flow(drive.link);
        if (std::abs(excess) <= 0.25 * options_.targets[target].tolerance ||
            !evaluate(positions, true)) {
            return;
        }
        const auto [position, stretch] = modelled_position(positions[actuator], gains_[actuator]);
        const double slope =
            (gradients_[target][actuator] - (shutter_of(target) ? offsets_[target] : 0.0)) /
            stretch;
        if (!(std::abs(slope) * position > least_authority * std::abs(flow))) {
            return;
        }
        const double earlier = std::exchange(
            gains_[actuator],
            gain_for(positions[actuator], std::clamp(position + excess / slope, 0.5 * position,
                                                     0.5 * (position + 1.0))));
        solved_at_.clear();
        if (!evaluate(positions)) {
            gains_[actuator] = earlier;
            solved_at_.clear();
            return;
        }
    }
}

double TwinProblem::miss(std::size_t target) const {
    const double value = gauge(target);
    const TwinTarget& wanted = options_.targets[target];
    return (value - std::clamp(value, wanted.min, wanted.max)) / wanted.tolerance;
}

double TwinProblem::worst_miss() const {
    double worst = 0.0;
    for (std::size_t target = 0; target < offsets_.size(); ++target) {
        worst = std::max(worst, std::abs(miss(target)));
    }
    return worst;
}

/// The objective is the user's, so it is differenced along the solution's exact derivative, without
/// solving.
double TwinProblem::objective_along(const StateDerivatives& direction, LinkId link, double step) {
    const StateData& data = StateAccess::data(state_);
    StateData& nudged = StateAccess::data(nudged_);
    const auto move = [=](double value, double slope) { return value + step * slope; };
    std::ranges::transform(data.head, direction.heads, nudged.head.begin(), move);
    std::ranges::transform(data.flow, direction.flows, nudged.flow.begin(), move);
    nudged.outflow = data.outflow;
    const detail::Topology& topology = detail::NetworkAccess::topology(network());
    for (std::size_t index = 0; index < direction.flows.size(); ++index) {
        nudged.outflow[topology.from[index]] -= step * direction.flows[index];
        nudged.outflow[topology.to[index]] += step * direction.flows[index];
    }
    nudged.setting[link.index] += step;
    const double value = options_.objective(nudged_);
    nudged.setting[link.index] = data.setting[link.index];
    return value;
}

bool TwinProblem::differentiate() try {
    StateAccess::data(nudged_) = StateAccess::data(state_);
    for (std::size_t index = 0; index < options_.actuators.size(); ++index) {
        const TwinActuator& actuator = options_.actuators[index];
        const double range = (actuator.max - actuator.min) *
                             modelled_position(solved_at_[index], gains_[index]).slope;
        const StateDerivatives& direction = solver_.forward(BySetting{actuator.link});
        for (std::size_t target = 0; target < options_.targets.size(); ++target) {
            const double slope =
                std::visit(Overloaded{[&](NodeId node) { return direction.heads[node.index]; },
                                      [&](LinkId link) { return direction.flows[link.index]; }},
                           options_.targets[target].gauge);
            gradients_[target][index] = (std::isnan(slope) ? 0.0 : slope * range) +
                                        (shutter_of(target) == index ? offsets_[target] : 0.0);
        }
        constexpr double nudge = 1e-7;
        gradients_.back()[index] =
            (objective_along(direction, actuator.link, nudge * range) - objective_) / nudge;
    }
    return std::ranges::all_of(gradients_.back(),
                               [](double slope) { return std::isfinite(slope); });
} catch (const InputError&) {
    return false;  // the equations are singular here
}

}  // namespace headrace
