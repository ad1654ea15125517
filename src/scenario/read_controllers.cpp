// The tables for schedules and feedback controllers.

#include "headrace/control/dispatcher.hpp"
#include "headrace/control/lc2.hpp"
#include "headrace/control/pid.hpp"
#include "headrace/control/town_supply.hpp"
#include "headrace/network/detail/elements.hpp"
#include "headrace/simulate/control_score.hpp"
#include "scenario/control_parts.hpp"
#include "scenario/readouts.hpp"

namespace headrace::detail::scenario {

// NOLINTBEGIN(misc-use-anonymous-namespace): Table would not find them in one

/// With a lag, it is a LaggingActuator.
struct Drive {
    ActuatorOptions options;
    std::optional<LagOptions> lag;
};

/// The sensor of a tank's level, whose place is known.
struct LevelSensor {
    SensorOptions options;
};

static void describe(Table& table, LagOptions& lag) {
    table.read("time_constant", lag.time_constant).read("backlash", lag.backlash);
}

static void describe(Table& table, LevelBand& band) {
    table.need("tank", band.tank).need("lower", band.lower).need("upper", band.upper);
}

static void describe(Table& table, WaterSource& source) {
    table.need("link", source.link)
        .need("mean_flow", source.mean_flow)
        .read("unit_cost", source.unit_cost)
        .read("energy", source.energy);
}

static void describe(Table& table, Feeder& feeder) {
    table.need("link", feeder.link).need("max_flow", feeder.max_flow).need("band", feeder.band);
}

static void describe(Table& table, Drive& drive) {
    describe(table, drive.options);
    table.read("lag", drive.lag);
}

static void describe(Table& table, LevelSensor& sensor) { describe_signal(table, sensor.options); }

/// As a pair of time and setting, or as a table.
static void convert(const Field& field, TimedSetting& point) {
    if (field.value->kind == Value::Kind::table) {
        Table{field}.need("time", point.time).need("setting", point.setting).done();
        return;
    }
    Point pair;
    convert(field, pair);
    point = {Seconds{pair.x}, pair.y};
}

// NOLINTEND(misc-use-anonymous-namespace)

namespace {

/// For a controller that keeps a tank within a band.
template <Controller Type>
void place_level_control(const Table& table, CaseDraft& draft, const Type& controller, LinkId link,
                         NodeId tank) {
    fit_to_both(table, draft, [=, kind = kind_of(table)](auto& engine) {
        const auto id = engine.add(controller);
        const auto moves = [&engine, id](const State&) {
            return static_cast<double>(engine.controller(id).moves());
        };
        return std::vector{link_readout(kind, engine.network(), link,
                                        {{"level_m", PlaceSignal{tank}}, {"moves", moves}})};
    });
}

/// With the integral of the absolute error over time, and the setting's travel, both so far.
Readout tracking_readout(std::string kind, const Network& network, LinkId link, const Gauge& place,
                         double set_point) {
    Readout readout = link_readout(
        std::move(kind), network, link,
        {{"measured", PlaceSignal{place}}, {"set_point", [=](const State&) { return set_point; }}});
    readout.columns.insert(readout.columns.end(), {"error_integral", "travel"});
    readout.read = [read = std::move(readout.read),
                    error = ControlScore{PlaceSignal{place}, {set_point, set_point}},
                    wear = ControlScore{[link](const State& state) {
                        return state.setting(link);
                    }}](const Step& step) mutable {
        error(step);
        wear(step);
        std::vector<double> values = read(step);
        values.insert(values.end(), {error.error_integral(), wear.travel()});
        return values;
    };
    return readout;
}

/// `make(actuator)` returns a controller that holds a set point.
template <class Make>
void place_driven(const Table& table, CaseDraft& draft, const Drive& drive, const Make& make,
                  const Gauge& place, double set_point) {
    const auto fit = [&](const auto& controller) {
        fit_to_both(table, draft,
                    [=, kind = kind_of(table), link = drive.options.link](auto& engine) {
                        engine.add(controller);
                        return std::vector{
                            tracking_readout(kind, engine.network(), link, place, set_point)};
                    });
    };
    if (drive.lag) {
        fit(make(LaggingActuator{drive.options, *drive.lag}));
    } else {
        fit(make(Actuator{drive.options}));
    }
}

void read_pid(Table& table, CaseDraft& draft) {
    PidOptions options;
    Drive drive;
    table.need("actuator", drive)
        .need("sensor", options.sensor)
        .need("set_point", options.set_point)
        .read("period", options.period)
        .need("gain", options.gain)
        .read("integral_time", options.integral_time)
        .read("derivative_time", options.derivative_time)
        .read("derivative_filter", options.derivative_filter)
        .read("dead_band", options.dead_band)
        .read("second_actuator", options.second_actuator)
        .done();
    options.actuator = drive.options;
    place_driven(
        table, draft, drive, [&](const auto& actuator) { return BasicPid{options, actuator}; },
        options.sensor.place, options.set_point);
}

/// Unless it is given a valve of its own, it knows that of its link.
void read_lc2(Table& table, CaseDraft& draft) {
    Lc2Options options;
    Drive drive;
    table.need("actuator", drive)
        .read("valve", options.valve)
        .need("pressure", options.pressure)
        .need("set_point", options.set_point)
        .read("period", options.period)
        .read("gain", options.gain)
        .done();
    options.actuator = drive.options;
    const Link& link = draft.network()[drive.options.link];
    AnyValve valve{[own = options.valve](double opening) { return own.loss_coefficient(opening); },
                   options.valve.diameter};
    if (const auto known = draft.elements->valves.find(drive.options.link);
        known != draft.elements->valves.end() && !table.find("valve")) {
        valve = known->second;
    } else if (valve_type(link) == ValveType::tcv) {
        valve.diameter = std::get<Valve>(link.element).diameter;
    }
    place_driven(
        table, draft, drive,
        [&](const auto& actuator) { return BasicLc2{options, valve, actuator}; },
        options.pressure.place, options.set_point);
}

Sensor read_level_sensor(Table& table, NodeId tank) {
    LevelSensor sensor{{tank}};
    table.read("sensor", sensor).done();
    return Sensor{sensor.options};
}

void read_threshold_control(Table& table, CaseDraft& draft) {
    ThresholdOptions options;
    table.need("link", options.link)
        .need("band", options.band)
        .read("side", options.side)
        .need("flow_step", options.flow_step)
        .need("max_flow", options.max_flow)
        .read("manoeuvre_time", options.manoeuvre_time);
    const Sensor sensor = read_level_sensor(table, options.band.tank);
    place_level_control(table, draft, ThresholdControl{options, sensor}, options.link,
                        options.band.tank);
}

void read_on_off_control(Table& table, CaseDraft& draft) {
    ThresholdOptions options;
    OnOff settings;
    table.need("link", options.link)
        .need("band", options.band)
        .need("side", options.side)
        .read("manoeuvre_time", options.manoeuvre_time)
        .read("on", settings.on)
        .read("off", settings.off);
    const Sensor sensor = read_level_sensor(table, options.band.tank);
    const Actuator actuator{{.link = options.link,
                             .min = std::min(settings.on, settings.off),
                             .max = std::max(settings.on, settings.off)}};
    place_level_control(table, draft, OnOffControl{options, sensor, actuator, settings},
                        options.link, options.band.tank);
}

void read_town_supply(Table& table, CaseDraft& draft) {
    TownSupplyOptions options;
    table.need("valve", options.valve)
        .need("band", options.band)
        .need("flow_step", options.flow_step)
        .need("max_flow", options.max_flow)
        .read("sources", options.sources)
        .read("averaging_time", options.averaging_time);
    const Sensor sensor = read_level_sensor(table, options.band.tank);
    require_flow_link(draft.network()[options.valve]);
    place_level_control(table, draft, TownSupply{options, sensor}, options.valve,
                        options.band.tank);
}

void read_source_dispatcher(Table& table, CaseDraft& draft) {
    DispatcherOptions options;
    table.need("sources", options.sources)
        .need("band", options.band)
        .read("other_tanks", options.other_tanks)
        .read("refresh", options.refresh)
        .read("feeder", options.feeder);
    const Sensor sensor = read_level_sensor(table, options.band.tank);
    fit_to_both(
        table, draft, [options, dispatcher = SourceDispatcher{options, sensor}](auto& engine) {
            engine.add(dispatcher);
            std::vector<Readout> readouts;
            readouts.reserve(options.sources.size());
            for (const WaterSource& source : options.sources) {
                readouts.push_back(link_readout("source_dispatcher", engine.network(), source.link,
                                                {{"level_m", PlaceSignal{options.band.tank}}}));
            }
            return readouts;
        });
}

void check_action(const Network& network, const Action& action) {
    if (const std::string_view fault = action_fault(network[action.link], action); !fault.empty()) {
        throw InputError(Problem::invalid_value,
                         label(network[action.link]) + ": " + std::string{fault});
    }
}

void read_schedule(Table& table, CaseDraft& draft) {
    LinkId link;
    std::vector<TimedSetting> points;
    ScheduleShape shape = ScheduleShape::ramps;
    table.need("link", link).need("points", points).read("shape", shape).done();
    static_cast<void>(Schedule{link, points, shape});  // which checks them
    Fitting& fitting = fit_to_both(table, draft, [=](auto& engine) {
        std::vector<TimedSetting> shifted = points;
        for (TimedSetting& point : shifted) {
            point.time += engine.state().time();
        }
        engine.add(Schedule{link, shifted, shape});
        return std::vector{link_readout("schedule", engine.network(), link, {})};
    });
    for (const TimedSetting& point : points) {
        check_action(draft.network(), {link, point.setting});
        fitting.times.push_back(point.time);
    }
}

std::function<void(ControlContext&)> read_change(Table& table, const Network& network) {
    if (table.find("node") || table.find("demand")) {
        NodeId node;
        std::optional<double> demand;
        table.need("node", node).need("demand", demand).done();
        require_demand(network[node], demand.value_or(0.0));
        return [=](ControlContext& context) { context.set_demand(node, demand); };
    }
    Action action;
    const bool has_mode = table.find("mode").has_value();
    const bool has_flow = table.find("imposed_flow").has_value();
    if ((has_mode ? 1 : 0) + (has_flow ? 1 : 0) + (table.find("setting") ? 1 : 0) > 1) {
        table.field().refuse("give only one of setting, mode and imposed_flow");
    }
    if (has_mode) {
        table.need("mode", action.change.emplace<LinkMode>());
    } else if (has_flow) {
        table.need("imposed_flow", action.change.emplace<ImposedFlow>().flow);
    } else {
        table.need("setting", action.change.emplace<double>());
    }
    table.need("link", action.link).done();
    check_action(network, action);
    return [=](ControlContext& context) { context.apply(action); };
}

void read_action(Table& table, CaseDraft& draft) {
    Seconds time{};
    table.read("time", time);
    const auto change = read_change(table, draft.network());
    fit_to_both(table, draft, [=](auto& engine) {
        engine.add(TimedChange{engine.state().time() + time, change});
        return std::vector<Readout>{};
    }).times = {time};
}

}  // namespace

std::span<const Section<CaseDraft>> control_sections() {
    static constexpr auto sections = std::to_array<Section<CaseDraft>>({
        {"action", read_action},
        {"schedule", read_schedule},
        {"pid", read_pid},
        {"lc2", read_lc2},
        {"threshold_control", read_threshold_control},
        {"on_off_control", read_on_off_control},
        {"source_dispatcher", read_source_dispatcher},
        {"town_supply", read_town_supply},  // after the dispatchers, whose sources they replace
        {"twin_control", read_twin_control},
        {"pulse_demand", read_pulse_demand, true},
    });
    return sections;
}

}  // namespace headrace::detail::scenario
