#include "surge/assumptions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "transient/pipe_layout.hpp"

namespace headrace::detail {
namespace {

/// The IDs of the elements that something applies to.
class Names {
public:
    void add(const std::string& id) {
        if (++count_ <= most_shown) {
            shown_.append(count_ > 1 ? ", " : "").append(id);
        }
    }

    [[nodiscard]] bool empty() const { return count_ == 0; }
    [[nodiscard]] std::string text() const {
        return count_ > most_shown ? fmt::format("{} and {} more", shown_, count_ - most_shown)
                                   : shown_;
    }

private:
    static constexpr std::size_t most_shown = 4;

    std::string shown_;
    std::size_t count_ = 0;
};

class AssumptionList {
public:
    explicit AssumptionList(const SurgeLoop& loop)
        : loop_(&loop), network_(&loop.network()), options_(&loop.options()) {}

    void add_waves();
    void add_friction();
    void add_pipes();
    void add_nodes();
    void add_valves();
    void add_pumps();
    void add_devices();

    std::vector<Assumption> entries;

private:
    void add(const char* topic, std::string text) { entries.push_back({topic, std::move(text)}); }
    void add(const char* topic, const Names& names, std::string_view text) {
        if (!names.empty()) {
            add(topic, fmt::format("{} ({})", text, names.text()));
        }
    }

    const SurgeLoop* loop_;
    const Network* network_;
    const TransientOptions* options_;
};

void AssumptionList::add_waves() {
    const std::span<const PipeGrid> plans = loop_->plans();
    add("time step", fmt::format("{:g} s", options_->time_step.count()));
    if (plans.empty()) {
        return;
    }
    const auto [slowest, fastest] = std::ranges::minmax(plans, {}, &PipeGrid::wave_speed);
    add("wave speed", slowest.wave_speed == fastest.wave_speed
                          ? fmt::format("{:.5g} m/s in every pipe", slowest.wave_speed)
                          : fmt::format("from {:.5g} to {:.5g} m/s, as given for each pipe",
                                        slowest.wave_speed, fastest.wave_speed));
    const auto change = [](const PipeGrid& plan) {
        return std::abs(plan.used_wave_speed / plan.wave_speed - 1.0);
    };
    if (const PipeGrid most = std::ranges::max(plans, {}, change); change(most) >= 5e-4) {
        add("grid", fmt::format("wave speeds are changed to fit it, by up to {:.1f} % ({})",
                                100.0 * change(most), (*network_)[most.pipe].id));
    }
    std::array<Names, 3> by_treatment;
    for (const PipeGrid& plan : plans) {
        by_treatment.at(static_cast<std::size_t>(plan.treatment)).add((*network_)[plan.pipe].id);
    }
    add("grid", by_treatment[1], "fronts are smeared where a pipe is interpolated");
    add("grid", by_treatment[2], "a lumped pipe is a rigid column, and carries no wave");
    if (!options_->pipe_envelopes) {
        add("extremes", "they are kept at the nodes only, and may be greater inside the pipes");
    }
}

void AssumptionList::add_friction() {
    const PointModels* models = nullptr;
    if (options_->characteristics) {
        models = &LawAccess::erased(*options_->characteristics).get();
    }
    std::string friction = options_->friction == FrictionPolicy::steady
                               ? "each pipe keeps its starting friction factor"
                               : "that of a steady flow of the present size";
    if (options_->friction == FrictionPolicy::unsteady) {
        friction += fmt::format(
            ", and an unsteady loss with k = {:g}{}", options_->unsteady_coefficient,
            options_->unsteady_coefficients.empty() ? "" : " where a pipe has none of its own");
    } else if (models != nullptr && models->has_friction()) {
        friction += ", and the given model of unsteady friction";
    }
    add("friction", friction);
    if (models != nullptr && models->has_wall()) {
        add("walls", "they follow the given wall model");
    }
    const bool has_own = models != nullptr && models->has_cavity_model();
    const std::optional<double>& vapour = options_->vapour_pressure;
    add("cavities",
        vapour ? fmt::format("the column separates at a pressure of {:g} m, {}", *vapour,
                             has_own ? "by the given cavity model" : "and no gas is released")
               : "none form, so pressures may fall below those that water can have");
}

void AssumptionList::add_pipes() {
    Names straight;
    Names climbing;
    Names level;
    std::array<Names, 2> by_place;
    Names ideal;
    for (const PipeGrid& plan : loop_->plans()) {
        const Link& link = (*network_)[plan.pipe];
        if (const auto inlet = unknown_inlet(*network_, loop_->start(), *options_, plan.pipe)) {
            (inlet->climbs ? climbing : level).add(link.id);
        } else if (!options_->profiles.contains(plan.pipe)) {
            straight.add(link.id);
        }
        if (std::get<Pipe>(link.element).check_valve) {
            by_place.at(static_cast<std::size_t>(valve_place(*network_, *options_, plan.pipe)))
                .add(link.id);
            const CheckValve* valve = check_valve_of(*options_, plan.pipe);
            if (valve == nullptr || valve->reverse_velocity.empty()) {
                ideal.add(link.id);
            }
        }
    }
    add("profiles", straight, "a pipe with none is straight between its nodes");
    add("profiles", climbing, "a pipe that delivers to a reservoir climbs straight to its surface");
    add("profiles", level, "a pipe that draws from a reservoir lies level, below its surface");
    add("check valves", by_place[0], "at the start of the pipe");
    add("check valves", by_place[1], "at the end of the pipe");
    add("check valves", ideal, "they shut just as the flow turns, without slam");
}

void AssumptionList::add_nodes() {
    const Model& model = network_->model();
    Names tanks;
    Names taps;
    Names inflows;
    Names emitters;
    for (NodeId id; id.index < model.nodes.size(); ++id.index) {
        const Node& node = model[id];
        if (std::holds_alternative<Tank>(node.element)) {
            tanks.add(node.id);
        }
        const auto* junction = std::get_if<Junction>(&node.element);
        if (junction == nullptr) {
            continue;
        }
        const double demand = loop_->start().requested_demand(id);
        if (demand < 0.0) {
            inflows.add(node.id);
        } else if (demand > 0.0 && !junction->storage &&
                   !junction->pressure_driven.value_or(model.options.demand.pressure_driven)) {
            taps.add(node.id);
        }
        if (junction->emitter > 0.0) {
            emitters.add(node.id);
        }
    }
    const char* moving = options_->tank_levels_move
                             ? "their levels move by their whole inflow"
                             : "their levels move by the change from their starting inflow";
    add("tanks", tanks, options_->freeze_tanks ? "their levels are held" : moving);
    add("demands", taps, "a fixed demand does not follow the pressure, but stops under suction");
    add("inflows", inflows, "a negative demand is kept up against any pressure");
    add("emitters", emitters,
        options_->emitter_backflow && model.options.emitter.backflow
            ? "they draw water in under suction"
            : "they draw in neither water nor air");
    if (!options_->follow_patterns && !model.patterns.empty()) {
        add("patterns", "demands, heads and speeds keep their starting factors");
    }
    if (!model.controls.empty() || !model.rules.empty()) {
        add("controls", "the network's own controls and rules do not act after the start");
    }
}

void AssumptionList::add_valves() {
    Names regulators;
    for (LinkId id; id.index < network_->link_count(); ++id.index) {
        if (regulates((*network_)[id], loop_->start().mode(id))) {
            regulators.add((*network_)[id].id);
        }
    }
    add("regulators", regulators,
        fmt::format("a PRV, PSV or FCV has a stroke of {:g} s from shut to open",
                    options_->regulator_stroke.count()));
    Names valves;
    Names others;
    for (const LinkId id : loop_->closed_links()) {
        const Link& link = (*network_)[id];
        (std::holds_alternative<Valve>(link.element) ? valves : others).add(link.id);
    }
    add("closures", valves, "the flow coefficient falls linearly in time, or between the stages");
    add("closures", others,
        "a valve whose flow coefficient falls linearly shuts the link at its end, or at a pipe's "
        "check valve; when open it counts as one velocity head, so it acts late in its stroke");
}

void AssumptionList::add_pumps() {
    Names ideal;
    Names free;
    Names on_curve;
    for (const Pumps::Entry& pump : loop_->ports().pumps().entries()) {
        const std::string& id = (*network_)[LinkId{pump.link}].id;
        const CheckValve* valve = check_valve_of(*options_, {pump.link});
        if (!loop_->ports().has_check_valve(pump.link)) {
            free.add(id);
        } else if (valve == nullptr || valve->reverse_velocity.empty()) {
            ideal.add(id);
        }
        if (const auto& rotor = pump.rotor) {
            add("pumps",
                fmt::format(
                    "{} follows Suter curves that are rated at {:.4g} m3/s, {:.4g} "
                    "m, {:.4g} kW and {:g} rpm, with an inertia of {:g} kg m2",
                    id, rotor->rated().flow, rotor->rated().head, rotor->rated().power / 1000.0,
                    rotor->pump().rated_rpm.value_or(Rotor::usual_rpm), rotor->pump().inertia));
            continue;
        }
        on_curve.add(id);
        if (const auto duty = pump.assumed_duty) {
            add("pumps", fmt::format("{} has no curve, and follows a parabola through {:.4g} m3/s "
                                     "at {:.4g} m",
                                     id, duty->x, duty->y));
        }
        if (const auto trip = pump.trip) {
            add("trips", trip->inertia > 0.0
                             ? fmt::format("{} runs down from {:g} rpm with {:g} kg m2, against a "
                                           "torque that falls with the square of its speed",
                                           id, trip->rpm, trip->inertia)
                             : fmt::format("{} stops at once", id));
        }
    }
    add("pumps", on_curve,
        "they follow their curves by the affinity laws, and a parabola beyond them, so water "
        "passes a still rotor with a loss");
    add("pumps", ideal, "a check valve shuts just as their flow turns, without slam");
    add("pumps", free, "no check valve stops them from running backwards");
}

void AssumptionList::add_devices() {
    for (const auto& [node, device] : loop_->devices().placed) {
        const std::string& id = (*network_)[NodeId{node}].id;
        if (const auto* vessel = std::any_cast<AirVessel>(&device.object)) {
            add("air vessels",
                fmt::format("that at {} has a polytropic exponent of {:g}, its water level at the "
                            "junction, and {}",
                            id, vessel->polytropic_exponent,
                            std::isinf(vessel->vessel_volume)
                                ? "water without limit"
                                : fmt::format("a volume of {:g} m3", vessel->vessel_volume)));
        } else if (const auto* tank = std::any_cast<SurgeTank>(&device.object);
                   tank != nullptr && std::isinf(tank->top)) {
            add("surge tanks", fmt::format("that at {} is high enough never to spill", id));
        } else if (device.object.type() == typeid(AirValve)) {
            add("air valves", fmt::format("the air let in at {} stays there", id));
        } else if (device.object.type() == typeid(ReliefValve)) {
            add("relief valves", fmt::format("that at {} opens without delay", id));
        }
    }
}

}  // namespace

std::vector<Assumption> assumptions_of(const SurgeLoop& loop) {
    AssumptionList list{loop};
    list.add_waves();
    list.add_friction();
    list.add_pipes();
    list.add_nodes();
    list.add_valves();
    list.add_pumps();
    list.add_devices();
    return std::move(list.entries);
}

}  // namespace headrace::detail
