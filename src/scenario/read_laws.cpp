// The tables for what an .inp file cannot hold: control valves, turbines, local tanks and leaks.

#include <fmt/format.h>

#include <algorithm>

#include "headrace/demand/local_tanks.hpp"
#include "headrace/elements/control_valve.hpp"
#include "headrace/elements/pelton.hpp"
#include "headrace/network/detail/elements.hpp"
#include "scenario/reader.hpp"

namespace headrace::detail::scenario {

// NOLINTBEGIN(misc-use-anonymous-namespace): Table would not find them in one

void describe(Table& table, PowerLawValve& valve) {
    table.need("diameter", valve.diameter)
        .read("c1", valve.c1)
        .read("c2", valve.c2)
        .read("gravity", valve.gravity);
}

void describe(Table& table, PowerSum& sum) {
    table.read("flow_factor", sum.flow_factor)
        .read("flow_exponent", sum.flow_exponent)
        .read("opening_factor", sum.opening_factor)
        .read("opening_exponent", sum.opening_exponent);
}

void describe(Table& table, NeedleValve& valve) {
    table.need("offset", valve.offset).need("scale", valve.scale).read("exponent", valve.exponent);
}

/// A table of values if it has any, and otherwise a sum of powers.
static void describe(Table& table, TurbineSurface& surface) {
    if (table.find("values")) {
        SurfaceTable& values = surface.emplace<SurfaceTable>();
        table.need("openings", values.openings)
            .need("flows", values.flows)
            .need("values", values.values);
    } else {
        describe(table, surface.emplace<PowerSum>());
    }
}

struct HillChartValues {
    std::vector<double> head_ratios, openings;
    std::vector<std::vector<double>> values;
};

static void describe(Table& table, HillChartValues& chart) {
    table.need("head_ratios", chart.head_ratios)
        .need("openings", chart.openings)
        .need("values", chart.values);
}

enum class CharacteristicKind : std::uint8_t { linear, equal_percentage, tabulated, needle };
enum class JetPolicyKind : std::uint8_t { fewest_jets, most_efficient_jets, jet_hysteresis };
enum class FloatValveKind : std::uint8_t { linear_float_valve, on_off_valve };

static auto names_of(Tag<CharacteristicKind> /*tag*/) {
    return std::to_array<std::string_view>({"linear", "equal_percentage", "tabulated", "needle"});
}

static auto names_of(Tag<JetPolicyKind> /*tag*/) {
    return std::to_array<std::string_view>(
        {"fewest_jets", "most_efficient_jets", "jet_hysteresis"});
}

static auto names_of(Tag<FloatValveKind> /*tag*/) {
    return std::to_array<std::string_view>({"linear_float_valve", "on_off_valve"});
}

// NOLINTEND(misc-use-anonymous-namespace)

namespace {

bool is_given_settings(const Model& model, LinkId link) {
    const auto sets = [&](const Action& action) {
        return action.link == link && std::holds_alternative<double>(action.change);
    };
    return std::ranges::any_of(model.controls, sets, &Control::action) ||
           std::ranges::any_of(model.rules, [&](const Rule& rule) {
               return std::ranges::any_of(rule.then_actions, sets) ||
                      std::ranges::any_of(rule.else_actions, sets);
           });
}

/// Reads the keys that all laws share, ends the table, and gives its link the law.
LinkId place_law(Table& table, ModelDraft& draft, const std::function<AnyLinkLaw()>& make_law) {
    CustomLink custom{ThrottleValve{1.0}};
    const std::optional<LinkId> found = read_link(table, draft, "link");
    table.read("setting", custom.setting)
        .read("one_way", custom.one_way)
        .read("typical_flow", custom.typical_flow)
        .read("outlet_elevation", custom.outlet_elevation)
        .done();
    const LinkId link = found.value_or(LinkId{});
    custom.law = make_law();
    if (is_given_settings(draft.model, link)) {
        draft.warnings.push_back(table.field().diagnostic(
            Problem::conflicting_controls,
            fmt::format("the network's controls give {} settings, which now mean something else",
                        label(draft.model[link]))));
        draft.warnings.back().severity = Severity::warning;
    }
    draft.model[link].element = std::move(custom);
    draft.turbines.erase(link);
    draft.valves.erase(link);
    return link;
}

template <class Valve>
AnyValve any_valve(const Valve& valve, double diameter) {
    return {[valve](double opening) { return valve.loss_coefficient(opening); }, diameter};
}

template <Turbine Type>
AnyTurbine any_turbine(Type turbine) {
    return {[turbine = std::move(turbine)](TurbinePoint point) mutable {
        return turbine.power(point);
    }};
}

void read_power_law_valve(Table& table, ModelDraft& draft) {
    PowerLawValve valve;
    describe(table, valve);
    const LinkId link = place_law(table, draft, [&] {
        require_positive(valve.diameter, "its diameter");
        require_positive(valve.c2, "c2");
        require_positive(valve.loss_coefficient(1.0) * valve.gravity, "its loss when open");
        return valve;
    });
    draft.valves[link] = any_valve(valve, valve.diameter);
}

void read_needle_valve(Table& table, ModelDraft& draft) {
    NeedleValve valve;
    describe(table, valve);
    place_law(table, draft, [&] {
        require_positive(valve.resistance(1.0) * valve.resistance(0.1), "its resistance");
        return valve;
    });
}

void read_control_valve(Table& table, ModelDraft& draft) {
    double diameter = 0.0;
    CharacteristicKind kind = CharacteristicKind::linear;
    EqualPercentageCharacteristic shape;
    std::vector<Point> points;
    NeedleValve needle;
    table.need("diameter", diameter).read("characteristic", kind);
    if (kind == CharacteristicKind::needle) {
        table.need("valve", needle);
    } else {
        table.need("open_loss", shape.open_loss);
    }
    if (kind == CharacteristicKind::equal_percentage) {
        table.read("rangeability", shape.rangeability);
    } else if (kind == CharacteristicKind::tabulated) {
        table.need("points", points);
    }
    AnyValve valve;
    const LinkId link = place_law(table, draft, [&] {
        switch (kind) {
            case CharacteristicKind::linear:
                valve = any_valve(LinearCharacteristic{shape.open_loss}, diameter);
                break;
            case CharacteristicKind::equal_percentage: valve = any_valve(shape, diameter); break;
            case CharacteristicKind::tabulated:
                valve = any_valve(TabulatedCharacteristic{shape.open_loss, points}, diameter);
                break;
            case CharacteristicKind::needle:
                valve = any_valve(NeedleCharacteristic{needle, diameter}, diameter);
        }
        return ControlValve{diameter, valve};
    });
    draft.valves[link] = valve;
}

void read_prs_turbine(Table& table, ModelDraft& draft) {
    PrsOptions options;
    table.need("resistance", options.resistance)
        .need("efficiency", options.efficiency)
        .read("min_flap", options.min_flap)
        .read("max_flap", options.max_flap);
    const LinkId link = place_law(table, draft, [&] { return PrsTurbine{options}; });
    draft.turbines[link] = {kind_of(table), any_turbine(PrsTurbine{options})};
}

void read_pump_as_turbine(Table& table, ModelDraft& draft) {
    std::vector<Point> head;
    std::vector<Point> efficiency;
    table.need("head", head).need("efficiency", efficiency);
    const LinkId link = place_law(table, draft, [&] { return PumpAsTurbine{head, efficiency}; });
    draft.turbines[link] = {kind_of(table), any_turbine(PumpAsTurbine{head, efficiency})};
}

void read_pelton(Table& table, ModelDraft& draft) {
    PeltonOptions options;
    std::optional<HillChartValues> chart;
    JetPolicyKind policy = JetPolicyKind::fewest_jets;
    double margin = 0.1;
    table.need("nominal_flow", options.nominal_flow)
        .need("nominal_head", options.nominal_head)
        .read("jets", options.jets)
        .read("peak_efficiency", options.peak_efficiency)
        .read("part_load", options.part_load)
        .read("hill_chart", chart)
        .read("jet_policy", policy);
    if (policy == JetPolicyKind::jet_hysteresis) {
        table.read("margin", margin);
    }
    const LinkId link = place_law(table, draft, [&] { return Pelton{options}; });
    const auto with = [&](const auto& efficiency) {
        if (policy == JetPolicyKind::fewest_jets) {
            return any_turbine(BasicPelton{options, efficiency});
        }
        return policy == JetPolicyKind::most_efficient_jets
                   ? any_turbine(BasicPelton{options, efficiency, MostEfficientJets{}})
                   : any_turbine(BasicPelton{options, efficiency, JetHysteresis{margin}});
    };
    draft.turbines[link] = {
        kind_of(table), chart ? with(HillChart{chart->head_ratios, chart->openings, chart->values})
                              : with(PartLoadEfficiency{options})};
}

/// Ends the table.
Junction& junction_of(Table& table, ModelDraft& draft) {
    NodeId node;
    table.need("node", node).done();
    auto* junction = std::get_if<Junction>(&draft.model[node].element);
    if (junction == nullptr) {
        table.field().refuse(label(draft.model[node]) + " is no junction");
    }
    draft.has_changed = true;
    return *junction;
}

void read_local_tank(Table& table, ModelDraft& draft) {
    LocalTankOptions options;
    FloatValveKind valve = FloatValveKind::linear_float_valve;
    table.need("volume", options.volume)
        .need("coefficient", options.coefficient)
        .read("orifice_height", options.orifice_height)
        .read("initial_fill", options.initial_fill)
        .read("scheme", options.scheme)
        .read("valve", valve);
    Junction& junction = junction_of(table, draft);
    junction.storage = valve == FloatValveKind::on_off_valve
                           ? AnyLocalStorage{LocalTank{options, OnOffValve{}}}
                           : AnyLocalStorage{LocalTank{options}};
}

void read_local_tank_rule(Table& table, ModelDraft& draft) {
    LocalTankRule rule;
    FloatValveKind valve = FloatValveKind::linear_float_valve;
    table.read("storage_time", rule.storage_time)
        .read("service_pressure", rule.service_pressure)
        .read("orifice_height", rule.orifice_height)
        .read("initial_fill", rule.initial_fill)
        .read("seed", rule.seed)
        .read("scheme", rule.scheme)
        .read("valve", valve)
        .done();
    check_tank_rule(rule);
    // A junction keeps a tank of its own.
    draft.add_local_tanks = [=](const Network& network) {
        Model model =
            (valve == FloatValveKind::on_off_valve ? with_local_tanks(network, rule, OnOffValve{})
                                                   : with_local_tanks(network, rule))
                .model();
        for (std::size_t node = 0; node < model.nodes.size(); ++node) {
            const auto* own = std::get_if<Junction>(&network.model().nodes[node].element);
            if (own != nullptr && own->storage) {
                model.nodes[node].element = *own;
            }
        }
        return NetworkAccess::make_variant(std::move(model), network);
    };
}

void read_favad_leak(Table& table, ModelDraft& draft) {
    FavadLeak leak;
    table.need("area", leak.area).read("expansion", leak.expansion).read("gravity", leak.gravity);
    Junction& junction = junction_of(table, draft);
    require_not_negative(leak.area, "its area");
    require_not_negative(leak.expansion, "its expansion");
    require_positive(leak.gravity, "gravity");
    junction.outflows.emplace_back(leak);
}

void read_emitter(Table& table, ModelDraft& draft) {
    Emitter emitter{.backflow = false};
    table.need("coefficient", emitter.coefficient)
        .read("exponent", emitter.exponent)
        .read("backflow", emitter.backflow);
    Junction& junction = junction_of(table, draft);
    require_not_negative(emitter.coefficient, "its coefficient");
    require_positive(emitter.exponent, "its exponent");
    junction.outflows.emplace_back(emitter);
}

}  // namespace

std::span<const Section<ModelDraft>> law_sections() {
    static constexpr auto sections = std::to_array<Section<ModelDraft>>({
        {"power_law_valve", read_power_law_valve},
        {"needle_valve", read_needle_valve},
        {"control_valve", read_control_valve},
        {"prs_turbine", read_prs_turbine},
        {"pump_as_turbine", read_pump_as_turbine},
        {"pelton", read_pelton},
        {"station_calibrator", read_station_calibrator, true},
        {"local_tank", read_local_tank},
        {"local_tank_rule", read_local_tank_rule, true},
        {"favad_leak", read_favad_leak},
        {"emitter", read_emitter},
    });
    return sections;
}

}  // namespace headrace::detail::scenario
