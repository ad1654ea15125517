#include "surge/option_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "headrace/network/detail/elements.hpp"

namespace headrace::detail {
namespace {

bool is_wave_speed(double speed) { return speed >= 1.0 && speed <= 1e5; }

void check_unsteady_coefficient(double coefficient) {
    require(coefficient >= 0.0 && coefficient <= 0.1,
            "the unsteady friction coefficient must be from 0 to 0.1");
}

bool is_in_order(std::span<const Point> points) {
    return std::ranges::all_of(points,
                               [](Point point) { return std::isfinite(point.x + point.y); }) &&
           std::ranges::adjacent_find(points, std::greater_equal{}, &Point::x) == points.end();
}

/// Puts the link's name before what `check(element)` throws.
template <class Element, class Check>
void check_on(const Network& network, LinkId id, const char* what, const Check& check) {
    if (id.index >= network.link_count()) {
        throw InputError(Problem::invalid_value,
                         fmt::format("{} is given for a link that is not in the network", what));
    }
    const Link& link = network[id];
    try {
        const auto* element = std::get_if<Element>(&link.element);
        if (element == nullptr) {
            throw InputError(Problem::invalid_value, fmt::format("it cannot have {}", what));
        }
        check(*element);
    } catch (const InputError& error) {
        throw InputError(Problem::invalid_value,
                         label(link) + ": " + error.diagnostics().front().message, link.id);
    }
}

}  // namespace

void check_profile(const Network& network, LinkId pipe, std::span<const Point> profile) {
    check_on<Pipe>(network, pipe, "a profile", [&](const Pipe& element) {
        // A length that was converted from feet is no round number.
        require(!profile.empty() && is_in_order(profile) && profile.front().x >= 0.0 &&
                    profile.back().x <= 1.001 * element.length,
                "the distances of its profile must rise, from 0 or more to its length or less");
        const Link& link = network[pipe];
        for (const auto& [node, point, is_at_end] :
             {std::tuple{link.from, profile.front(), profile.front().x == 0.0},
              {link.to, profile.back(), profile.back().x >= element.length}}) {
            if (is_at_end && std::holds_alternative<Junction>(network[node].element) &&
                std::abs(point.y - network.elevation(node)) > 1.0) {
                throw InputError(
                    Problem::invalid_value,
                    fmt::format("its profile meets {} at {:.6g} m, but that lies at {:.6g} m",
                                label(network[node]), point.y, network.elevation(node)));
            }
        }
    });
}

void check_check_valve(const Network& network, const CheckValve& valve) {
    const auto check_slam = [&] {
        const std::vector<Point>& points = valve.reverse_velocity;
        require(points.empty() ||
                    (is_in_order(points) && points.front().x >= 0.0 && points.back().x > 0.0 &&
                     points.front().y >= 0.0 && std::ranges::is_sorted(points, {}, &Point::y)),
                "its check valve's decelerations must rise from 0 or more, and its reverse "
                "velocities with them");
        require_not_negative(valve.diameter, "its check valve's diameter");
    };
    if (valve.link.index < network.link_count() &&
        std::holds_alternative<Pump>(network[valve.link].element)) {
        check_on<Pump>(network, valve.link, "a check valve", [&](const Pump&) {
            require(!valve.place, "only the check valve of a pipe has a choice of place");
            check_slam();
        });
        return;
    }
    check_on<Pipe>(network, valve.link, "a check valve", [&](const Pipe& pipe) {
        require(pipe.check_valve, "it has no check valve in the model");
        check_slam();
    });
}

void check_four_quadrant_pump(const Network& network, const FourQuadrantPump& pump) {
    check_on<Pump>(network, pump.pump, "Suter curves", [&](const Pump&) {
        check_suter_curves(pump.curves);
        require_not_negative(pump.inertia, "its inertia");
        require_positive(pump.rated_rpm.value_or(1.0), "its rated speed");
        require_positive(pump.rated_flow.value_or(1.0), "its rated flow");
        require_positive(pump.efficiency.value_or(1.0), "its efficiency");
        require_share(pump.efficiency.value_or(1.0), "its efficiency");
        require_positive(pump.starting_torque.value_or(1.0), "its starting torque");
        require(!pump.starting_torque || pump.inertia > 0.0, "a starting torque needs an inertia");
    });
}

void check_closure(const Network& network, const Closure& closure) {
    require(closure.link.index < network.link_count(),
            "the closure refers to a link that is not in the network");
    require(std::isfinite(closure.start.count() + closure.duration.count()) &&
                closure.duration >= Seconds{},
            "a closure needs a finite start, and a duration that is not negative");
    ClosureStage before{{}, 1.0};
    for (const ClosureStage& stage : closure.stages) {
        require(stage.time > before.time && stage.time < closure.duration,
                "the times of a closure's stages count from its start, and must rise between 0 "
                "and its duration");
        require(stage.opening >= 0.0 && stage.opening <= before.opening,
                "the openings of a closure's stages must fall from 1 towards 0");
        before = stage;
    }
}

void check_transient_options(const Network& network, const TransientOptions& options) {
    require(options.time_step >= Seconds{1e-5} && options.time_step <= Seconds{3600.0},
            "the time step must be from 1e-5 to 3600 s");
    require(is_wave_speed(options.wave_speed), "the wave speed must be from 1 to 100000 m/s");
    for (const auto& [link, speed] : options.wave_speeds) {
        require(link.index < network.link_count() &&
                    std::holds_alternative<Pipe>(network[link].element),
                "a wave speed is given for a link that is not a pipe");
        if (!is_wave_speed(speed)) {
            throw InputError(Problem::invalid_value,
                             fmt::format("pipe {}: its wave speed must be from 1 to 100000 m/s",
                                         network[link].id),
                             network[link].id);
        }
    }
    require(options.most_adjustment >= 0.0 && options.most_adjustment <= 0.5,
            "the bound on wave-speed adjustment must be from 0 to 0.5");
    check_unsteady_coefficient(options.unsteady_coefficient);
    for (const auto& [link, coefficient] : options.unsteady_coefficients) {
        const double given = coefficient;
        check_on<Pipe>(network, link, "an unsteady friction coefficient",
                       [&](const Pipe&) { check_unsteady_coefficient(given); });
    }
    require(options.vapour_pressure.value_or(-1.0) <= 0.0,
            "the vapour pressure is a gauge head, and cannot be positive");
    require(options.regulator_stroke >= Seconds{},
            "the regulators' stroke time cannot be negative");
    require(options.report_step.value_or(options.time_step) > Seconds{},
            "the report step must be positive");
    if (options.characteristics) {
        const PointModels& models = LawAccess::erased(*options.characteristics).get();
        require(!models.has_friction() || options.friction != FrictionPolicy::unsteady,
                "unsteady friction would count twice: give either a model of it, or the unsteady "
                "friction policy");
        require(!models.has_cavity_model() || options.vapour_pressure,
                "a cavity model needs a vapour pressure");
    }
    require(!(options.freeze_tanks && options.tank_levels_move),
            "tanks cannot both be frozen and move");
    for (const auto& [link, profile] : options.profiles) {
        check_profile(network, link, profile);
    }
    require_positive(options.pressure_rating.value_or(1.0), "the pressure rating");
    for (const auto& [link, rating] : options.pressure_ratings) {
        const double given = rating;
        check_on<Pipe>(network, link, "a pressure rating",
                       [&](const Pipe&) { require_positive(given, "its pressure rating"); });
    }
    for (const CheckValve& valve : options.check_valves) {
        check_check_valve(network, valve);
        require(std::ranges::count(options.check_valves, valve.link, &CheckValve::link) == 1,
                "two check valves are given for one link");
    }
    for (const FourQuadrantPump& pump : options.four_quadrant_pumps) {
        check_four_quadrant_pump(network, pump);
        require(std::ranges::count(options.four_quadrant_pumps, pump.pump,
                                   &FourQuadrantPump::pump) == 1,
                "two sets of Suter curves are given for one pump");
    }
}

}  // namespace headrace::detail
