#include "headrace/control/threshold.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "headrace/core/detail/require.hpp"
#include "headrace/network/detail/elements.hpp"

namespace headrace {

void detail::watch_band(const LevelBand& band, ControlContext& context) {
    require(band.tank.index < context.network().node_count(),
            "the thresholds are for a node that is not in the network");
    context.wake_at_level(band.tank, band.lower);
    context.wake_at_level(band.tank, band.upper);
    const Node& node = context.network()[band.tank];
    const auto& tank = std::get<Tank>(node.element);
    if (!(tank.min_level <= band.lower && band.lower < band.upper &&
          band.upper <= tank.max_level)) {
        throw InputError(
            Problem::invalid_value,
            fmt::format("{}: its lower threshold ({} m) must be below its upper threshold ({} m), "
                        "and both from {} to {} m",
                        label(node), band.lower, band.upper, tank.min_level, tank.max_level),
            node.id);
    }
}

detail::BandSide detail::side_of(const LevelBand& band, double level) {
    constexpr double round_off = 1e-6;  // m
    if (level >= band.upper - round_off) {
        return BandSide::above;
    }
    return level <= band.lower + round_off ? BandSide::below : BandSide::inside;
}

void detail::require_flow_link(const Link& link) {
    if (valve_type(link) != ValveType::fcv && !std::holds_alternative<CustomLink>(link.element)) {
        throw InputError(Problem::invalid_value,
                         label(link) + ": only an FCV or a custom link can be set to a flow",
                         link.id);
    }
}

Action detail::flow_action(const Network& network, LinkId link, double flow) {
    return valve_type(network[link]) == ValveType::fcv ? Action{link, flow}
                                                       : Action{link, ImposedFlow{flow}};
}

bool detail::wake_for_manoeuvre(ControlContext& context, Seconds start, Seconds duration) {
    const Seconds now = context.state().time();
    context.wake_at(next_multiple(now, std::max(duration / 5.0, Seconds{1.0}), start));
    return now >= start + duration - time_tolerance;
}

ThresholdOptions detail::checked_threshold(const ThresholdOptions& options) {
    require(options.band.lower < options.band.upper,
            "the lower threshold must be below the upper threshold");
    require_not_negative(options.manoeuvre_time.count(), "the manoeuvre time");
    return options;
}

FlowRamp::FlowRamp(const ThresholdOptions& options)
    : options_{.link = options.link, .max = options.max_flow}, duration_(options.manoeuvre_time) {
    detail::require_positive(options.max_flow, "the greatest flow");
    detail::require_not_negative(duration_.count(), "the manoeuvre time");
}

void FlowRamp::drive(ControlContext& context) {
    const State& state = context.state();
    detail::require(options_.link.index < state.flows().size(),
                    "the threshold control is on a link that is not in the network");
    if (!manoeuvre_) {
        flow_ = has_started_ ? flow_ : state.flow(options_.link);
        return;
    }
    const auto [start, from, to] = *manoeuvre_;
    const bool done = detail::wake_for_manoeuvre(context, start, duration_);
    flow_ = done ? to : std::lerp(from, to, (state.time() - start) / duration_);
    context.apply(detail::flow_action(context.network(), options_.link, flow_));
    if (done) {
        manoeuvre_.reset();
    }
}

void FlowRamp::command(ControlContext& context, double target) {
    detail::require(std::isfinite(target), "an actuator's target must be a finite number");
    const Seconds now = context.state().time();
    manoeuvre_ = {std::exchange(has_started_, true) ? now : now - duration_, flow_,
                  std::clamp(target, options_.min, options_.max)};
    drive(context);
}

template class BasicThresholdControl<>;

}  // namespace headrace
