// The table for a twin, whose model is the network that it runs.

#include "headrace/network/detail/elements.hpp"
#include "headrace/twin/grid_search.hpp"
#include "headrace/twin/twin_control.hpp"
#include "scenario/control_parts.hpp"

namespace headrace::detail::scenario {

// NOLINTBEGIN(misc-use-anonymous-namespace): Table would not find them in one

/// An actuator of the plant, and what the twin knows of it.
struct TwinDrive {
    ActuatorOptions options;
    std::optional<double> safe;
};

struct GridSearchOptions {
    std::size_t points = 9;
    double resolution = 1e-4;
};

static void describe(Table& table, GridSearchOptions& search) {
    table.read("points", search.points).read("resolution", search.resolution);
}

static void describe(Table& table, TwinDrive& drive) {
    describe(table, drive.options);
    table.read("safe", drive.safe);
}

static void describe(Table& table, TwinTarget& target) {
    read_gauge(table, "gauge", target.gauge);
    table.read("min", target.min).read("max", target.max).need("tolerance", target.tolerance);
}

static void describe(Table& table, TwinSensor& sensor) {
    describe(table, sensor.sensor);
    const bool is_flow = std::holds_alternative<LinkId>(sensor.sensor.place);
    sensor.what = is_flow ? Measured::flow : Measured::pressure;
    sensor.where = sensor.sensor.place;
    table.read("what", sensor.what);
    if (sensor.what == Measured::demand) {
        table.need("where", sensor.where.emplace<NodeId>());
    }
    if (is_flow == (sensor.what == Measured::pressure) || sensor.what == Measured::setting) {
        table.field().refuse(
            "a sensor at a node gives a pressure, and one in a link a flow or a demand");
    }
}

// NOLINTEND(misc-use-anonymous-namespace)

namespace {

Objective total_power(const Table& table, const CaseDraft& draft,
                      const std::vector<LinkId>& links) {
    std::vector<Objective> powers;
    for (const LinkId link : links) {
        const auto found = draft.elements->turbines.find(link);
        if (found == draft.elements->turbines.end()) {
            table.field().refuse(label(draft.network()[link]) + " is no turbine of this file");
        }
        powers.push_back(power_of(draft.network(), link, found->second.turbine));
    }
    return sum_of(std::move(powers));
}

}  // namespace

void read_twin_control(Table& table, CaseDraft& draft) {
    TwinOptions options;
    std::vector<TwinDrive> drives;
    std::vector<TwinSensor> sensors;
    std::vector<LinkId> turbines;
    std::optional<GridSearchOptions> search;
    Seconds period{};
    table.need("actuators", drives)
        .read("sensors", sensors)
        .need("power_of", turbines)
        .need("period", period)
        .read("grid_search", search)
        .read("targets", options.targets)
        .read("dead_band", options.dead_band)
        .read("feedback", options.feedback)
        .done();
    options.objective = total_power(table, draft, turbines);
    std::vector<ActuatorOptions> actuators;
    for (const auto& [actuator, safe] : drives) {
        actuators.push_back(actuator);
        options.actuators.push_back({actuator.link, actuator.min, actuator.max, safe});
    }
    const auto place = [&](const auto& optimiser) {
        const BasicTwinControl control{BasicTwin{draft.network(), options, optimiser}, sensors,
                                       actuators, period};
        fit_to_both(table, draft, [control, actuators](auto& engine) {
            const auto id = engine.add(control);
            const Column met{
                "targets_met", [&engine, id](const State&) {
                    const TwinOutcome outcome = engine.controller(id).last_decision().outcome;
                    return outcome == TwinOutcome::held || outcome == TwinOutcome::moved ? 1.0
                                                                                         : 0.0;
                }};
            std::vector<Readout> readouts;
            readouts.reserve(actuators.size());
            for (const ActuatorOptions& actuator : actuators) {
                const auto moves = [&engine, id, index = readouts.size()](const State&) {
                    return static_cast<double>(engine.controller(id).actuators()[index].moves());
                };
                readouts.push_back(link_readout("twin_control", engine.network(), actuator.link,
                                                {met, {"moves", moves}}));
            }
            return readouts;
        });
    };
    if (search) {
        place(GridSearch{search->points, search->resolution});
        return;
    }
#ifdef HEADRACE_HAS_SLSQP
    place(Slsqp{});
#else
    table.field().refuse("this headrace was built without NLopt, so a twin needs grid_search = {}");
#endif
}

}  // namespace headrace::detail::scenario
