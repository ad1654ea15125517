#include "network/validate.hpp"

#include <algorithm>

#include "headrace/elements/valve_laws.hpp"
#include "headrace/network/detail/topology.hpp"
#include "network/findings.hpp"

namespace headrace::detail {
namespace {

bool is_ordered(const Curve& curve) {
    const auto out_of_order = [](Point left, Point right) { return !(left.x < right.x); };
    return !curve.points.empty() &&
           std::ranges::adjacent_find(curve.points, out_of_order) == curve.points.end();
}

/// The curve, if it exists and is fit to interpolate.
const Curve* usable_curve(const Model& model, std::optional<CurveId> id, CurveKind kind,
                          const Findings& check) {
    if (!id || !check.exists(*id, model.curves, "curve")) {
        return nullptr;
    }
    const Curve& curve = model[*id];
    if (curve.kind != kind && curve.kind != CurveKind::generic) {
        check.error(fmt::format("curve {} is of another kind than it needs", curve.id));
        return nullptr;
    }
    if (!is_ordered(curve)) {
        check.error(
            fmt::format("its curve {}{} needs at least one point, with X values that increase",
                        curve.id, curve.line > 0 ? fmt::format(", on line {},", curve.line) : ""));
        return nullptr;
    }
    return &curve;
}

void check_limits(PressureLimits limits, const Findings& check) {
    check.finite(limits.minimum, "minimum pressure");
    check.finite(limits.required, "required pressure");
    check.require(limits.required > limits.minimum,
                  "the required pressure must be above the minimum pressure");
}

void check_node(const Model& model, const Junction& junction, const Findings& check) {
    check.finite(junction.elevation, "elevation");
    check.not_negative(junction.emitter, "emitter coefficient");
    for (const Demand& demand : junction.demands) {
        check.finite(demand.base, "demand");
        check.exists(demand.pattern, model.patterns, "demand pattern");
    }
    if (junction.storage) {
        check.not_negative(junction.storage->initial_volume(), "initial local volume");
    }
    if (junction.pressure_limits) {
        check_limits(*junction.pressure_limits, check);
    }
}

void check_node(const Model& model, const Reservoir& reservoir, const Findings& check) {
    check.finite(reservoir.head, "head");
    check.finite(reservoir.depth, "depth");
    check.exists(reservoir.pattern, model.patterns, "head pattern");
}

void check_node(const Model& model, const Tank& tank, const Findings& check) {
    check.finite(tank.elevation, "elevation");
    check.not_negative(tank.min_level, "minimum level");
    check.not_negative(tank.max_level, "maximum level");
    check.not_negative(tank.min_volume, "minimum volume");
    check.require(tank.min_level <= tank.initial_level && tank.initial_level <= tank.max_level,
                  "its initial level must lie between its minimum and maximum levels");
    if (!tank.volume_curve) {
        check.positive(tank.diameter, "diameter");
    } else if (const Curve* curve =
                   usable_curve(model, tank.volume_curve, CurveKind::volume, check)) {
        const std::span<const Point> points = points_in_use(curve->points, tank);
        check.require(
            points.front().y < points.back().y && std::ranges::is_sorted(points, {}, &Point::y),
            fmt::format("the volume must grow with the level in curve {}", curve->id));
        check.require(
            points.front().x <= tank.min_level + 1e-6 && points.back().x >= tank.max_level - 1e-6,
            fmt::format("volume curve {} does not cover its levels", curve->id));
    }
}

/// Laws check their own curves when they are made.
template <class MakeLaw>
void check_law(const Curve& curve, const Findings& check, const MakeLaw& make_law) {
    try {
        static_cast<void>(make_law());
    } catch (const InputError& error) {
        check.error(fmt::format("curve {} does not fit: {}", curve.id,
                                error.diagnostics().front().message));
    }
}

/// A law that forgets the flow's sign would give a solution, but a wrong one. A NaN is left for the
/// solver to report.
void check_friction(const AnyPipeLaw& law, const Pipe& pipe, const Constants& constants,
                    const Findings& check) {
    const auto at = [&](double flow) {
        return LawAccess::erased(law)->friction(flow, pipe, constants);
    };
    const double typical = circle_area(pipe.diameter);  // at 1 m/s
    const ValueAndSlope forward = at(typical);
    const ValueAndSlope backward = at(-typical);
    check.require(!(forward.value < 0.0 || backward.value > 0.0),
                  "its friction law must give a loss with the sign of the flow");
    check.require(!(forward.slope < 0.0 || backward.slope < 0.0),
                  "its friction law must not give a negative slope, whichever way the water flows");
}

void check_link(const Model& model, const Pipe& pipe, const Findings& check) {
    check.positive(pipe.length, "length");
    check.positive(pipe.diameter, "diameter");
    check.not_negative(pipe.minor_loss, "minor loss coefficient");
    check.not_negative(pipe.seepage, "seepage");
    check.not_negative(pipe.leak_area, "leak area");
    check.not_negative(pipe.leak_expansion, "leak expansion");
    if (const AnyPipeLaw* law = friction_law(model.options, pipe)) {
        check.finite(pipe.roughness, "roughness");
        if (pipe.length > 0.0 && pipe.diameter > 0.0) {
            check_friction(*law, pipe, model.options.constants, check);
        }
    } else if (model.options.head_loss == HeadLossFormula::darcy_weisbach) {
        check.not_negative(pipe.roughness, "roughness");
    } else {
        check.positive(pipe.roughness, "roughness");
    }
}

void check_link(const Model& model, const Pump& pump, const Findings& check) {
    if (!pump.head_curve) {
        check.require(pump.power > 0.0, "it needs a head curve or a positive power");
        check.finite(pump.power, "power");
    } else if (const Curve* curve =
                   usable_curve(model, pump.head_curve, CurveKind::pump_head, check)) {
        check_law(*curve, check, [&] { return pump_law(model, pump); });
    }
    if (pump.speed_pattern && check.exists(*pump.speed_pattern, model.patterns, "speed pattern")) {
        check.require(std::ranges::none_of(model[*pump.speed_pattern].factors,
                                           [](double speed) { return speed < 0.0; }),
                      "its speed pattern has a negative speed");
    }
    usable_curve(model, pump.efficiency_curve, CurveKind::efficiency, check);
    check.exists(pump.price_pattern, model.patterns, "price pattern");
    check.not_negative(pump.price.value_or(0.0), "energy price");
}

void check_link(const Model& model, const Valve& valve, const Findings& check) {
    check.positive(valve.diameter, "diameter");
    check.not_negative(valve.minor_loss, "minor loss coefficient");
    if (valve.type == ValveType::gpv) {
        check.require(valve.curve.has_value(), "a GPV needs a head loss curve");
        if (const Curve* curve = usable_curve(model, valve.curve, CurveKind::head_loss, check)) {
            check_law(*curve, check, [&] { return TabulatedLoss{curve->points}; });
        }
    } else if (valve.type == ValveType::pcv) {
        usable_curve(model, valve.curve, CurveKind::valve, check);
        if (valve.minor_loss == 0.0) {
            check.warning(Problem::ineffective_valve,
                          "a PCV with no loss when fully open does not throttle at any opening");
        }
    } else {
        check.require(!valve.curve, "only a GPV or a PCV takes a curve");
    }
}

void check_link(const Model& /*model*/, const CustomLink& link, const Findings& check) {
    check.positive(link.typical_flow, "typical flow");
    check.finite(link.outlet_elevation.value_or(0.0), "outlet elevation");
}

void check_tables(const Model& model, std::vector<Diagnostic>& findings) {
    for (const Pattern& pattern : model.patterns) {
        const Findings check{findings, {"pattern", pattern.id, pattern.line}};
        check.require(!pattern.factors.empty(), "it has no multipliers");
        for (const double factor : pattern.factors) {
            check.finite(factor, "multiplier");
        }
    }
    for (const Curve& curve : model.curves) {
        const Findings check{findings, {"curve", curve.id, curve.line}};
        check.require(!curve.points.empty(), "it has no points");
        if (!curve.points.empty() && !is_ordered(curve)) {
            check.warning(
                Problem::epanet_compatibility,
                "its X values do not increase, which EPANET 2.3 refuses even if nothing uses it");
        }
        for (const Point point : curve.points) {
            check.finite(point.x, "X value");
            check.finite(point.y, "Y value");
        }
    }
}

void check_options(const Model& model, std::vector<Diagnostic>& findings) {
    const Options& options = model.options;
    const Findings check{findings, {"the model", "", 0}};
    const Constants& constants = options.constants;
    check.positive(constants.gravity, "gravity");
    check.positive(constants.viscosity, "viscosity");
    check.positive(constants.specific_weight, "specific weight");
    check.positive(constants.specific_gravity, "specific gravity");
    for (const double coefficient :
         {constants.hazen_williams, constants.manning, constants.manning_exponent,
          constants.minor_loss_factor, constants.flow_factor}) {
        check.positive(coefficient, "head loss constants");
    }
    check.not_negative(options.demand.multiplier, "demand multiplier");
    check.exists(options.demand.default_pattern, model.patterns, "default pattern");
    check_limits(options.demand.limits, check);
    check.positive(options.demand.exponent, "pressure exponent");
    check.positive(options.seepage_exponent, "seepage exponent");
    check.positive(options.emitter.exponent, "emitter exponent");
    check.positive(options.energy.efficiency, "pump efficiency");
    check.not_negative(options.energy.price, "energy price");
    check.not_negative(options.energy.demand_charge, "demand charge");
    check.exists(options.energy.price_pattern, model.patterns, "price pattern");
    check.require(std::ranges::any_of(model.nodes,
                                      [](const Node& node) {
                                          return !std::holds_alternative<Junction>(node.element);
                                      }),
                  "it has no tank or reservoir");
    check.require(!model.links.empty(), "it has no links");
    validate_solver_options(options.solver, findings);
    validate_times(options.time, findings);
}

template <class Item>
void index_names(const std::vector<Item>& items, std::string_view kind, NameIndex& index,
                 std::vector<Diagnostic>& findings) {
    index.reserve(items.size());
    for (Index position = 0; position < items.size(); ++position) {
        const Findings check{findings, {kind, items[position].id, items[position].line}};
        check.require(!items[position].id.empty(), "its ID is empty");
        if (const auto first = index.insert(items, position)) {
            const std::size_t line = items[*first].line;
            check.error(
                line > 0 ? fmt::format("duplicate ID, also used on line {}", line) : "duplicate ID",
                Problem::duplicate_name);
        }
    }
}

}  // namespace

void validate_link(const Model& model, const Link& link, std::vector<Diagnostic>& findings) {
    const Findings check{findings, link};
    check.exists(link.from, model.nodes, "start node");
    check.exists(link.to, model.nodes, "end node");
    check.require(link.from != link.to, "it starts and ends at the same node");
    std::visit([&](const auto& element) { check_link(model, element, check); }, link.element);
    const std::string_view fault = setting_fault(link, initial_setting(link));
    check.require(fault.empty(), fault);
    const std::string_view mode_fault = action_fault(link, {{}, link.mode});
    check.require(mode_fault.empty(), mode_fault);
    if (const auto* custom = std::get_if<CustomLink>(&link.element);
        custom != nullptr && custom->outlet_elevation && link.to.index < model.nodes.size()) {
        check.require(!std::holds_alternative<Junction>(model[link.to].element),
                      "a free discharge must end at a tank or a reservoir");
    }
}

bool is_valid(const Model& model, const Pipe& pipe) {
    std::vector<Diagnostic> findings;
    check_link(model, pipe, Findings{findings, {"", "", 0}});
    return findings.empty();
}

void validate_solver_options(const SolverOptions& options, std::vector<Diagnostic>& findings) {
    const Findings check{findings, {"the solver", "", 0}};
    check.positive(options.accuracy, "accuracy");
    check.positive(options.max_iterations, "iteration limit");
    check.positive(options.head_tolerance, "head tolerance");
    check.positive(options.mass_tolerance, "mass tolerance");
    check.positive(options.flow_change_limit.value_or(1.0), "flow change limit");
}

void validate_times(const TimeOptions& times, std::vector<Diagnostic>& findings) {
    const Findings check{findings, {"the run", "", 0}};
    // Up to here, a double tells times apart that differ by time_tolerance.
    constexpr Seconds longest{4e9};
    for (const auto& [time, name] : {std::pair{times.duration, "duration"},
                                     {times.pattern_start, "pattern start"},
                                     {times.report_start, "report start"},
                                     {times.clock_start, "start clock time"}}) {
        check.require(time >= Seconds{} && time <= longest,
                      fmt::format("its {} must be from 0 to 4e9 s", name));
    }
    for (const auto& [step, name] : {std::pair{times.hydraulic_step, "hydraulic"},
                                     {times.pattern_step, "pattern"},
                                     {times.report_step, "report"},
                                     {times.rule_step.value_or(longest), "rule"}}) {
        check.require(step >= Seconds{1e-3} && step <= longest,
                      fmt::format("its {} time step must be from 0.001 to 4e9 s", name));
        check.require(
            !(step >= Seconds{1e-3} && times.duration <= longest && times.duration > 1e9 * step),
            fmt::format("its duration is more than a billion {} time steps", name));
    }
}

void validate(const Model& model, Topology& topology, std::vector<Diagnostic>& findings) {
    NameIndex pattern_names;
    NameIndex curve_names;
    index_names(model.nodes, "node", topology.node_names, findings);
    index_names(model.links, "link", topology.link_names, findings);
    index_names(model.patterns, "pattern", pattern_names, findings);
    index_names(model.curves, "curve", curve_names, findings);
    for (const Node& node : model.nodes) {
        std::visit([&](const auto& element) { check_node(model, element, {findings, node}); },
                   node.element);
    }
    for (const Link& link : model.links) {
        validate_link(model, link, findings);
    }
    check_tables(model, findings);
    check_options(model, findings);
    validate_controls(model, findings);
    validate_quality(model, findings);
    if (!has_errors(findings)) {
        review_model(model, findings);
    }
    file_and_sort(findings, model.file.name);
}

}  // namespace headrace::detail
