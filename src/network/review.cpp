// Values that are valid, but far more likely to be slips than meant. Each bound lies beyond what
// real systems have, and beyond the dummy values that modellers use on purpose.

#include "headrace/network/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/words.hpp"
#include "network/findings.hpp"
#include "network/table_uses.hpp"
#include "network/validate.hpp"

namespace headrace {
namespace detail {
namespace {

using std::chrono::hours;

constexpr double most_speed = 3.0;
constexpr double most_pressure = 1000.0;   // m
constexpr double highest_ground = 9000.0;  // m
constexpr double lowest_ground = -2000.0;  // m, in a mine

constexpr std::string_view tiny_diameter_slip =
    "is that a placeholder, or a diameter in metres where millimetres are needed?";
constexpr std::string_view hours_slip =
    "a time without a unit is in hours, so add SEC or MIN if those were meant";

/// Modellers keep a pressure valve out of play with a setting such as 9999 or 100000, in m or psi.
bool is_dummy_pressure(double head) {
    constexpr double metres_per_psi = 0.3048 / 0.4333;
    return std::ranges::any_of(std::array{head, head / metres_per_psi}, [](double value) {
        const double power_of_ten = std::pow(10.0, std::round(std::log10(value)));
        return power_of_ten > 5000.0 && std::abs(value - power_of_ten) < 1.5;
    });
}

/// Of one kind of slip, only the first place is shown, with a count of the others.
class Reviewer {
public:
    Reviewer(const Model& model, std::vector<Diagnostic>& findings)
        : model_(&model), findings_(&findings) {}

    void run();

private:
    struct Kind {
        std::string_view slip;
        std::size_t first = 0;  ///< in the findings
        std::size_t others = 0;
    };

    /// `fact` has a place for the value.
    void doubt(bool applies, const Subject& subject, fmt::format_string<double&> fact, double value,
               std::string_view slip) {
        if (!applies) {
            return;
        }
        if (const auto kind = std::ranges::find(kinds_, slip, &Kind::slip); kind != kinds_.end()) {
            ++kind->others;
            return;
        }
        kinds_.push_back({slip, findings_->size()});
        Findings{*findings_, subject}.warning(
            Problem::implausible_input, fmt::format("{}; {}", fmt::format(fact, value), slip));
    }

    [[nodiscard]] bool review_units();
    void review_options();
    void review_times();
    void review(const Node& node);
    void review(const Link& link, const Pipe& pipe, bool units_are_sound);
    void review(const Link& link, const Pump& pump);
    void review_setting(const Subject& subject, const Link& link, double setting);
    void review(const Subject& subject, const Action& action);
    void review_level(const Subject& subject, const LevelTrigger& trigger);
    void review_datum(const Subject& subject, NodeId node, double value, bool is_head);
    void review_controls();
    void review_patterns();

    const Model* model_;
    std::vector<Diagnostic>* findings_;
    std::vector<Kind> kinds_;
};

/// Judges by the diameter that most pipes exceed or fall short of. Returns false if it has warned.
bool Reviewer::review_units() {
    const FileDetails& file = model_->file;
    const bool is_read = !model_->links.empty() && model_->links.front().line > 0;
    const bool is_unstated =
        is_read && file.option_lines.units == 0 && file.flow_unit == FlowUnit::gpm;
    // Tunnels of 4 m exist, but nobody gives their flows in gallons a minute.
    const double stated = file.flow_unit == FlowUnit::gpm ? 1.8 : 6.0;
    const double in_file = is_unstated ? 1.25 : stated;
    const double most = is_read ? in_file : 20.0;
    constexpr double least = 0.012;
    std::size_t pipes = 0;
    std::size_t wide = 0;
    std::size_t narrow = 0;
    for (const Link& link : model_->links) {
        if (const auto* pipe = std::get_if<Pipe>(&link.element)) {
            ++pipes;
            wide += pipe->diameter > most ? 1 : 0;
            narrow += pipe->diameter < least ? 1 : 0;
        }
    }
    const Subject subject{"the model", "", file.option_lines.units};
    std::string_view slip = "are diameters in millimetres where metres are needed?";
    if (is_read && file.flow_unit < FlowUnit::lps) {
        slip = is_unstated
                   ? "with no UNITS option the file is read in GPM, feet and inches, so add UNITS "
                     "LPS if its data are metric"
                   : "its flow units bring feet and inches with them, so are the data metric?";
    }
    doubt(2 * wide > pipes, subject, "most pipes are over {:g} m wide", most, slip);
    doubt(2 * narrow > pipes, subject, "most pipes are under {:g} mm wide", 1000.0 * least,
          "are the diameters placeholders, or in other units than the flow units bring with them?");
    return 2 * std::max(wide, narrow) <= pipes;
}

void Reviewer::review_options() {
    const Options& options = model_->options;
    const OptionLines& lines = model_->file.option_lines;
    const auto at = [](std::size_t line) { return Subject{"the model", "", line}; };
    const double efficiency = options.energy.efficiency;
    doubt(efficiency <= 0.05 || efficiency > 1.0, at(lines.efficiency),
          "its pump efficiency is {:g} %", 100.0 * efficiency,
          "a file gives it in per cent, and a program from 0 to 1");
    const double density = options.constants.specific_gravity;
    doubt(density < 0.5 || density > 3.0, at(lines.specific_gravity),
          "its specific gravity is {:g}", density,
          "it is the density over that of water, so 1 for water");
    const double viscosity = options.constants.viscosity;
    doubt(options.head_loss == HeadLossFormula::darcy_weisbach &&
              (viscosity < 5e-8 || viscosity > 5e-5),
          at(lines.viscosity), "its viscosity is {:g} m2/s", viscosity,
          "water has 1e-6, which a file gives as VISCOSITY 1");
    doubt(options.demand.multiplier >= 50.0, at(lines.multiplier), "its demand multiplier is {:g}",
          options.demand.multiplier, "is that in per cent?");
    doubt(options.emitter.exponent > 3.0, at(lines.emitter_exponent),
          "its emitter exponent is {:g}", options.emitter.exponent,
          "nozzles have 0.5, and leaks up to 2.5");
    doubt(options.demand.pressure_driven && options.demand.exponent > 3.0,
          at(lines.pressure_exponent), "its pressure exponent is {:g}", options.demand.exponent,
          "0.5 is usual");
}

/// A number without a unit is in hours, so seconds or minutes typed there give whole days and more.
void Reviewer::review_times() {
    const TimeOptions& times = model_->options.time;
    const OptionLines& lines = model_->file.option_lines;
    doubt(lines.duration > 0 && is_multiple(times.duration, hours{3600}) &&
              times.duration > Seconds{},
          {"the run", "", lines.duration}, "its duration is {:g} hours", times.duration / hours{1},
          hours_slip);
    for (const auto& [step, line] : {std::pair{times.hydraulic_step, lines.hydraulic_step},
                                     {times.pattern_step, lines.pattern_step},
                                     {times.report_step, lines.report_step}}) {
        doubt(line > 0 && times.duration > Seconds{} && step > times.duration && step > hours{24},
              {"the run", "", line}, "it has a time step of {:g} hours, longer than itself",
              step / hours{1}, hours_slip);
    }
}

void Reviewer::review(const Node& node) {
    const double elevation = elevation_of(node);
    doubt(elevation < lowest_ground || elevation > highest_ground, node, "it lies at {:g} m",
          elevation, "is that a mark for a missing value, or has it lost its decimal point?");
    if (const auto* tank = std::get_if<Tank>(&node.element)) {
        doubt(tank->elevation >= 10.0 && tank->min_level >= tank->elevation &&
                  tank->max_level < 2.0 * tank->elevation,
              node, "its lowest level is {:g} m above its bottom", tank->min_level,
              "levels count from the bottom, so are these heads?");
        doubt(!tank->volume_curve && tank->diameter >= 2000.0, node, "it is {:g} m wide",
              tank->diameter,
              "a tank's diameter is in metres or feet, not in the unit of the pipes");
    }
}

void Reviewer::review(const Link& link, const Pipe& pipe, bool units_are_sound) {
    doubt(units_are_sound && link.mode != LinkMode::closed && pipe.diameter < 0.001, link,
          "it is {:g} mm wide", 1000.0 * pipe.diameter, tiny_diameter_slip);
    doubt(units_are_sound && pipe.diameter > 20.0 && pipe.length > pipe.diameter, link,
          "it is {:g} m wide", pipe.diameter,
          "is that in millimetres, or in the column of the length?");
    doubt(pipe.length > 1e6, link, "it is {:g} km long", pipe.length / 1000.0,
          "has its length lost a decimal point?");
    if (friction_law(model_->options, pipe) != nullptr) {
        return;  // the roughness means what that law wants it to
    }
    switch (model_->options.head_loss) {
        case HeadLossFormula::hazen_williams:
            doubt(pipe.roughness < 5.0, link, "its Hazen-Williams C is {:g}", pipe.roughness,
                  "a roughness height needs HEADLOSS D-W, and Manning's n needs C-M");
            doubt(pipe.roughness > 300.0 && pipe.roughness < 2000.0 && pipe.length > 50.0, link,
                  "its Hazen-Williams C is {:g}", pipe.roughness,
                  "the smoothest pipes have about 150, so is a digit too many?");
            break;
        case HeadLossFormula::darcy_weisbach:
            // A C of 50 or more, read as millimetres or as thousandths of a foot.
            doubt(pipe.roughness >= (model_->file.flow_unit < FlowUnit::lps ? 0.015 : 0.05), link,
                  "its roughness height is {:g} mm", 1000.0 * pipe.roughness,
                  "is that a Hazen-Williams C, which needs HEADLOSS H-W, or in another unit?");
            break;
        case HeadLossFormula::chezy_manning:
            doubt(pipe.roughness > 0.1, link, "its Manning's n is {:g}", pipe.roughness,
                  "pipes have about 0.011, so is that for another formula?");
            break;
    }
}

void Reviewer::review(const Link& link, const Pump& pump) {
    if (pump.speed_pattern) {
        review_setting(link, link, std::ranges::max((*model_)[*pump.speed_pattern].factors));
    }
    doubt(!pump.head_curve && pump.power > 2e7, link, "its power is {:g} MW", pump.power / 1e6,
          "a file gives it in kilowatts or horsepower, not in watts");
    if (pump.head_curve) {
        const double head = (*model_)[*pump.head_curve].points.front().y;
        doubt(head > 2.0 * most_pressure, link, "its curve has a head of {:g} m", head,
              "a curve gives the flow first, and then the head");
        const double flow = rated_flow(*model_, pump);
        doubt(flow < 1e-4, link, "its curve is for {:g} L/s", 1000.0 * flow,
              "a curve's flows are in the file's flow unit");
    }
    if (pump.efficiency_curve) {
        const Curve& curve = (*model_)[*pump.efficiency_curve];
        const double best = std::ranges::max(curve.points, {}, &Point::y).y;
        doubt(best <= 0.05 || best > 1.0, {"curve", curve.id, curve.line},
              "its best efficiency is {:g} %", 100.0 * best,
              "a file gives efficiencies in per cent, and a program from 0 to 1");
    }
}

void Reviewer::review_setting(const Subject& subject, const Link& link, double setting) {
    const auto type = valve_type(link);
    if (std::holds_alternative<Pump>(link.element) && setting > most_speed) {
        Findings{*findings_, subject}.warning(
            Problem::implausible_input,
            fmt::format("it gives {} a speed of {:g}; a speed is relative to that of the curve, so "
                        "is this in per cent or rpm?",
                        label(link), setting));
    }
    doubt(type == ValveType::pcv && (setting > 1.0 || (setting > 0.0 && setting <= 0.01)), subject,
          "it opens a PCV to {:g} %", 100.0 * setting,
          "a file gives an opening in per cent, and a program from 0 to 1");
    doubt((type == ValveType::prv || type == ValveType::psv || type == ValveType::pbv) &&
              setting > most_pressure && !is_dummy_pressure(setting),
          subject, "it sets a pressure head of {:g} m", setting,
          "is that in another unit than the file's?");
}

void Reviewer::review(const Subject& subject, const Action& action) {
    if (const auto* setting = std::get_if<double>(&action.change)) {
        review_setting(subject, (*model_)[action.link], *setting);
    }
}

void Reviewer::review_level(const Subject& subject, const LevelTrigger& trigger) {
    const auto* tank = std::get_if<Tank>(&(*model_)[trigger.node].element);
    // A tank that is meant to overflow has its control set out of reach on purpose.
    if (tank == nullptr || (trigger.above && tank->when_full == WhenFull::overflow)) {
        return;
    }
    constexpr double slack = 1e-3;  // m
    double level = trigger.value;
    if (tank->volume_curve) {
        const std::vector<Point>& points = (*model_)[*tank->volume_curve].points;
        level = std::clamp(level, points.front().x, points.back().x);
    }
    doubt(trigger.above ? level > tank->max_level + slack : level < tank->min_level - slack,
          subject, "it never acts, since its tank cannot reach a level of {:g} m", trigger.value,
          "a level counts from the tank's bottom, and lies between its minimum and maximum");
}

void Reviewer::review_datum(const Subject& subject, NodeId node, double value, bool is_head) {
    const auto* tank = std::get_if<Tank>(&(*model_)[node].element);
    if (tank == nullptr || tank->elevation <= tank->max_level) {
        return;
    }
    const double other = is_head ? value : value - tank->elevation;
    doubt(other > 0.0 && other <= tank->max_level, subject, "it compares a tank with {:g} m", value,
          is_head ? "that is below the tank's bottom, so is it a level and not a head?"
                  : "that is above the tank's top, so is it a head and not a level?");
}

void Reviewer::review_controls() {
    for (const Control& control : model_->controls) {
        const Subject subject{"control", "", control.line};
        review(subject, control.action);
        if (const auto* timer = std::get_if<TimeTrigger>(&control.trigger)) {
            doubt(control.line > 0 && timer->time > model_->options.time.duration &&
                      timer->time >= hours{900} && is_multiple(timer->time, hours{900}),
                  subject, "it acts after {:g} hours", timer->time / hours{1}, hours_slip);
        } else if (const auto& level = std::get<LevelTrigger>(control.trigger); control.enabled) {
            review_level(subject, level);
            if (!level.above) {
                review_datum(subject, level.node, level.value, false);
            }
        }
    }
    for (const Rule& rule : model_->rules) {
        const Subject subject{"rule", rule.id, rule.line};
        for (const Condition& condition : rule.conditions) {
            const auto* node = std::get_if<NodeVariable>(&condition.variable);
            if (node != nullptr &&
                (node->quantity == NodeQuantity::head || node->quantity == NodeQuantity::level)) {
                review_datum(subject, node->node, condition.value,
                             node->quantity == NodeQuantity::head);
            }
        }
        std::ranges::for_each(rule.then_actions,
                              [&](const Action& action) { review(subject, action); });
        std::ranges::for_each(rule.else_actions,
                              [&](const Action& action) { review(subject, action); });
    }
}

/// A row whose ID is missing or mistyped starts another pattern, which nothing uses.
void Reviewer::review_patterns() {
    const std::vector<Pattern>& patterns = model_->patterns;
    std::vector<bool> is_used(patterns.size());
    for_each_use<PatternId>(*model_, [&](std::optional<PatternId> pattern) {
        if (pattern) {
            is_used[pattern->index] = true;
        }
    });
    for (const Node& node : model_->nodes) {
        if (node.source && node.source->pattern && node.source->pattern->index < is_used.size()) {
            is_used[node.source->pattern->index] = true;
        }
    }
    for (std::size_t at = 1; at < patterns.size(); ++at) {
        const std::string& id = patterns[at].id;
        const bool is_number = id.find('.') != std::string::npos &&
                               id.find_first_not_of("0123456789.") == std::string::npos;
        doubt(
            !is_used[at] && is_used[at - 1] &&
                (is_number || std::ranges::equal(id, patterns[at - 1].id, {}, to_upper, to_upper)),
            {"pattern", id, patterns[at].line}, "nothing uses its {:g} multipliers",
            static_cast<double>(patterns[at].factors.size()),
            "every row of a pattern begins with its ID, in the same letter case, so does this one "
            "belong to the pattern above?");
    }
}

void Reviewer::run() {
    const bool units_are_sound = review_units();
    review_options();
    review_times();
    for (const Node& node : model_->nodes) {
        review(node);
    }
    for (const Link& link : model_->links) {
        if (const auto* pipe = std::get_if<Pipe>(&link.element)) {
            review(link, *pipe, units_are_sound);
            continue;
        }
        review_setting(link, link, initial_setting(link));
        if (const auto* pump = std::get_if<Pump>(&link.element)) {
            review(link, *pump);
        } else if (const auto* valve = std::get_if<Valve>(&link.element)) {
            doubt(units_are_sound && valve->diameter < 0.001, link, "it is {:g} mm wide",
                  1000.0 * valve->diameter, tiny_diameter_slip);
        }
    }
    review_patterns();
    review_controls();
    for (const Kind& kind : kinds_) {
        if (kind.others > 0) {
            (*findings_)[kind.first].message += fmt::format(" ({} more like it)", kind.others);
        }
    }
}

}  // namespace

void review_model(const Model& model, std::vector<Diagnostic>& findings) {
    Reviewer{model, findings}.run();
}

}  // namespace detail

std::vector<Diagnostic> review(const Network& network) {
    std::vector<Diagnostic> warnings;
    detail::review_model(network.model(), warnings);
    detail::file_and_sort(warnings, network.model().file.name);
    return warnings;
}

}  // namespace headrace
