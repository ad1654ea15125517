#include "headrace/control/town_supply.hpp"

#include <algorithm>
#include <cmath>

#include "headrace/network/detail/elements.hpp"

namespace headrace {
namespace detail {
namespace {

/// One more step, this long after a move, shows the other controllers what it has done.
constexpr Seconds look_again{60.0};

}  // namespace

TownRule::TownRule(TownSupplyOptions options)
    : options_(std::move(options)), was_closed_(options_.sources.size()) {
    require(options_.band.lower < options_.band.upper,
            "the lower threshold must be below the upper threshold");
    require_positive(options_.flow_step, "the flow step");
    require_positive(options_.max_flow, "the greatest flow");
    require(options_.averaging_time >= Seconds{1.0} && options_.averaging_time <= Seconds{4e9},
            "the averaging time must be from 1 to 4e9 s");
    for (const WaterSource& source : options_.sources) {
        require_positive(source.mean_flow, "a source's mean flow");
        require(source.link != options_.valve &&
                    std::ranges::count(options_.sources, source.link, &WaterSource::link) == 1,
                "a town's valve and sources must each have a link of their own");
    }
}

/// Until it knows better, it takes the town to use what flows in at the start.
void TownRule::start(const ControlContext& context) {
    const Network& network = context.network();
    const auto is_known = [&](LinkId link) { return link.index < network.link_count(); };
    require(is_known(options_.valve) &&
                std::ranges::all_of(options_.sources, is_known, &WaterSource::link),
            "a town's valve or source is on a link that is not in the network");
    require_flow_link(network[options_.valve]);
    const auto& tank = std::get<Tank>(network[options_.band.tank].element);
    guard_ = {options_.band.tank, 0.5 * (tank.min_level + options_.band.lower),
              0.5 * (tank.max_level + options_.band.upper)};
    const State& state = context.state();
    supply_ = inflow_in(state);
    valve_flow_ = state.flow(options_.valve);
    const double length = options_.averaging_time.count();
    use_ = {{state.time().count() - length, -supply_ * length}, {state.time().count(), 0.0}};
}

double TownRule::inflow_in(const State& state) const {
    double inflow = state.flow(options_.valve);
    for (const WaterSource& source : options_.sources) {
        inflow += state.flow(source.link);
    }
    return inflow;
}

double TownRule::mean_use(const ControlContext& context) {
    constexpr double samples = 48.0;  // per averaging time
    const State& held = context.held_state();
    const Seconds now = context.state().time();
    const double length = options_.averaging_time.count();
    used_ += (inflow_in(held) - held.demand(options_.band.tank)) *
             (now - last_time_.value_or(now)).count();
    last_time_ = now;
    if (now.count() >= use_.back().x + length / samples) {
        use_.push_back({now.count(), used_});
    }
    const double since = now.count() - length;
    while (use_[1].x <= since) {
        use_.pop_front();
    }
    const double share = (since - use_[0].x) / (use_[1].x - use_[0].x);
    return (used_ - std::lerp(use_[0].y, use_[1].y, share)) / length;
}

void TownRule::revise_supply(ControlContext& context, double level) {
    const double mean = mean_use(context);
    const double gain = context.state().demand(options_.band.tank);
    const auto sign_of = [](BandSide side) { return side == BandSide::below ? 1.0 : -1.0; };
    // A supply that is already half a step to the good stays, so that a drifting mean moves
    // nothing.
    const auto outdo = [&](double use, BandSide side) {
        if (sign_of(side) * (supply_ - use) < 0.5 * options_.flow_step) {
            supply_ = use + sign_of(side) * options_.flow_step;
        }
    };
    const BandSide side = side_of(options_.band, level);
    if (guarding_ != BandSide::inside && side != guarding_) {
        supply_ = mean + sign_of(std::exchange(guarding_, BandSide::inside)) * options_.flow_step;
    }
    if (side != BandSide::inside && sign_of(side) * gain <= 0.0) {
        outdo(mean, side);
        if (side_of(guard_, level) == side) {
            outdo(inflow_in(context.state()) - gain, side);
            guarding_ = side;
        }
    }
}

/// Returns what is left for the main to give.
double TownRule::draw_on_sources(ControlContext& context) {
    const State& state = context.state();
    double rest = std::max(supply_, 0.0);
    for (std::size_t index = 0; index < options_.sources.size(); ++index) {
        const WaterSource& source = options_.sources[index];
        const bool is_closed = state.mode(source.link) == LinkMode::closed;
        const bool has_just_opened = was_closed_[index] && !is_closed;
        was_closed_[index] = is_closed;
        if (is_closed) {
            continue;
        }
        double yield = has_just_opened ? source.mean_flow : std::max(state.flow(source.link), 0.0);
        if (valve_type(context.network()[source.link]) == ValveType::fcv) {
            const double wanted = std::clamp(rest, 0.0, source.mean_flow);
            const bool falls_short = !has_just_opened && yield < 0.99 * state.setting(source.link);
            yield = falls_short ? std::min(yield, wanted) : wanted;
            if (wanted != state.setting(source.link)) {
                context.apply({source.link, wanted});
                context.wake_at(state.time() + look_again);
            }
        }
        rest -= yield;
    }
    return rest;
}

void TownRule::control(ControlContext& context, double level) {
    watch_band(options_.band, context);
    const bool is_first = !last_time_;
    if (is_first) {
        start(context);
    }
    watch_band(guard_, context);
    revise_supply(context, level);
    const double wanted = std::clamp(draw_on_sources(context), 0.0, options_.max_flow);
    const bool moves = std::abs(wanted - valve_flow_) > 0.25 * options_.flow_step;
    if (moves || is_first) {
        moves_ += moves ? 1 : 0;
        valve_flow_ = wanted;
        context.apply(flow_action(context.network(), options_.valve, wanted));
        context.wake_at(context.state().time() + look_again);
    }
}

}  // namespace detail

template class BasicTownSupply<>;

}  // namespace headrace
