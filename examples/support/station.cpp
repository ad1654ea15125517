#include "station.hpp"

namespace station {
namespace {

constexpr std::array actuated{bypass, trapani_valve, casa_santa_valve, turbine};

ActuatorOptions drive_of(LinkId link) { return {.link = link, .min = link == turbine ? 0.3 : 0.0}; }

SensorOptions meter(Gauge place, std::uint64_t seed) {
    return {.place = place,
            .noise = std::holds_alternative<NodeId>(place) ? pressure_noise : flow_noise,
            .seed = seed};
}

/// The plant settles within a step, so derivative action would have nothing but noise to act on.
Pid loop(Gauge place, LinkId link, double gain, double proportional, Seconds step,
         std::uint64_t seed, std::optional<ActuatorOptions> second = {}) {
    return Pid{{.sensor = meter(place, seed),
                .actuator = drive_of(link),
                .period = step,
                .gain = proportional * gain,
                .integral_time = proportional * step,
                .dead_band = pressure_band,
                .second_actuator = second}};
}

Model twin_nodes() {
    Model model;
    model.add_reservoir("inlet", {.head = plant::station_elevation + 65.0, .depth = 65.0});
    model.add_junction("outlet", {.elevation = plant::station_elevation});
    model.add_reservoir("Trapani", {.head = plant::trapani_head});
    model.add_reservoir("Casa Santa", {.head = plant::casa_santa_elevation + 38.5, .depth = 38.5});
    return model;
}

std::array<TwinTarget, 3> targets_of(const plant::Conditions& now) {
    return {{{.gauge = outlet, .min = now.set_point, .tolerance = pressure_band},
             {trapani_valve, now.trapani_flow, now.trapani_flow, flow_band(now.trapani_flow)},
             {casa_santa_valve, now.casa_santa_flow, now.casa_santa_flow,
              flow_band(now.casa_santa_flow)}}};
}

TwinControl twin_control(Twin twin, Seconds step, std::uint64_t seed) {
    std::vector<ActuatorOptions> drives(actuated.size());
    std::ranges::transform(actuated, drives.begin(), drive_of);
    std::vector<TwinSensor> sensors{{meter(users_meter, seed), Measured::demand, outlet}};
    for (const NodeId node : {inlet, outlet, casa_santa}) {
        sensors.push_back({meter(node, seed), Measured::pressure, node});
    }
    for (const LinkId link : {trapani_valve, casa_santa_valve}) {
        sensors.push_back({meter(link, seed), Measured::flow, link});
    }
    return {std::move(twin), sensors, drives, step};
}

}  // namespace

Network plant_network(const Operation& scenario, Seconds duration, const plant::Wear& wear) {
    Model model = twin_nodes();
    model.options.time = {
        .duration = duration, .pattern_step = Seconds{60.0}, .report_step = Seconds{300.0}};
    const auto pattern_of = [&](const char* name, double plant::Conditions::* value,
                                double offset) {
        std::vector<double> factors(model.options.time.pattern_period(duration) + 1);
        for (std::size_t period = 0; period < factors.size(); ++period) {
            factors[period] = offset + scenario(model.options.time.pattern_step * period).*value;
        }
        return model.add_pattern(name, factors);
    };
    model[inlet].element = Reservoir{
        1.0, pattern_of("inlet", &plant::Conditions::inlet_pressure, plant::station_elevation),
        1.0 - plant::station_elevation};
    model[casa_santa].element = Reservoir{
        1.0,
        pattern_of("tanks", &plant::Conditions::casa_santa_pressure, plant::casa_santa_elevation),
        1.0 - plant::casa_santa_elevation};
    // The twin knows nothing of the mains below the station.
    const NodeId fork = model.add_junction("fork", {.elevation = 60.0});
    const NodeId tee = model.add_junction("tee", {.elevation = plant::casa_santa_elevation});
    const NodeId users = model.add_junction(
        "users", {.elevation = plant::casa_santa_elevation,
                  .demands = {{1.0, pattern_of("users", &plant::Conditions::users, 0.0)}}});
    model.add_link("V1", inlet, outlet, {plant::Valve{0.03, wear}, 0.0, false, 0.01});
    model.add_link("V2", fork, trapani, {plant::Valve{0.012, wear}, 0.0, false, 0.02});
    model.add_link("V3", tee, casa_santa, {plant::Valve{0.025, wear}, 0.5, false, 0.08});
    model.add_link("PRS", inlet, outlet, {plant::Turbine{wear}, 0.7, false, 0.15});
    model.add_pipe("users", tee, users, {100.0, 0.3, 120.0});
    model.add_pipe("upper main", outlet, fork, {1500.0, 0.6, 120.0});
    model.add_pipe("lower main", fork, tee, {1500.0, 0.5, 120.0});
    return Network{model};
}

PidLogic::PidLogic(Operation scenario, const PidTuning& tuning, Seconds step, std::uint64_t seed)
    : scenario_(std::move(scenario)),
      trapani_(loop(trapani_valve, trapani_valve, tuning.trapani, tuning.proportional, step, seed)),
      casa_santa_(loop(casa_santa_valve, casa_santa_valve, tuning.casa_santa, tuning.proportional,
                       step, seed)),
      pressure_(loop(outlet, turbine, tuning.pressure, tuning.proportional, step, seed,
                     drive_of(bypass))),
      shut_off_(drive_of(trapani_valve)) {}

void PidLogic::control(ControlContext& context) {
    const plant::Conditions now = scenario_(context.state().time());
    for (const auto& [pid, target] :
         {std::pair{&trapani_, now.trapani_flow}, {&casa_santa_, now.casa_santa_flow}}) {
        pid->set_set_point(target);
        pid->set_dead_band(flow_band(target));
        if (target > 0.0) {
            pid->control(context);
        }
    }
    shut_off_.drive(context);
    if (now.trapani_flow == 0.0) {
        shut_off_.command(context, 0.0);
        trapani_.reset();
    }
    pressure_.set_set_point(now.set_point);
    pressure_.control(context);
}

std::size_t PidLogic::moves() const {
    const auto& bypass = pressure_.second_actuator();
    return trapani_.actuator().moves() + shut_off_.moves() + casa_santa_.actuator().moves() +
           pressure_.actuator().moves() + (bypass ? bypass->moves() : 0);
}

Model twin_model() {
    Model model = twin_nodes();
    const CustomLink valve{FittedValve{}.law, 0.5, false, 0.05};
    model.add_link("V1", inlet, outlet, valve);
    model.add_link("V2", outlet, trapani, valve);
    model.add_link("V3", outlet, casa_santa, valve);
    model.add_link("PRS", inlet, outlet, {FittedTurbine{}.turbine(), 0.7, false, 0.15});
    return model;
}

StationOptions twin_formulas() {
    const Channel above{0, 1.0, plant::station_elevation};
    const Channel below{1, 1.0, plant::station_elevation};
    return {{{bypass, {{8}, {3}, above, below}},
             {trapani_valve, {{9}, {4}, below, {.offset = plant::trapani_head}}},
             {casa_santa_valve, {{10}, {5}, below, {2, 1.0, plant::casa_santa_elevation}}}},
            {{turbine, {{11}, {6}, above, below}, {7}}}};
}

Twin twin_for(const StationCalibrator& calibrator, const plant::Conditions& conditions,
              TwinTuning tuning) {
    const Network network{calibrator.model()};
    const auto targets = targets_of(conditions);
    TwinOptions options{.targets = {targets.begin(), targets.end()},
                        .objective = calibrator.power(network),
                        .dead_band = tuning.dead_band,
                        .feedback = tuning.feedback};
    for (const LinkId link : actuated) {
        options.actuators.push_back({link, drive_of(link).min, 1.0});
    }
    return Twin{network, options};
}

TwinLogic::TwinLogic(Operation scenario, const StationCalibrator& calibrator, TwinTuning tuning,
                     Seconds step, std::uint64_t seed)
    : scenario_(std::move(scenario)),
      control_(twin_control(twin_for(calibrator, scenario_({}), tuning), step, seed)) {}

void TwinLogic::control(ControlContext& context) {
    const auto targets = targets_of(scenario_(context.state().time()));
    for (std::size_t position = 0; position < targets.size(); ++position) {
        control_.twin().set_target(position, targets.at(position));
    }
    control_.control(context);
}

std::size_t TwinLogic::moves() const {
    std::size_t count = 0;
    for (const Actuator& actuator : control_.actuators()) {
        count += actuator.moves();
    }
    return count;
}

}  // namespace station
