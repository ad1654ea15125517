// [OPTIONS], [TIMES] and [ENERGY].

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/inp/reader.hpp"

namespace headrace::detail::inp {
namespace {

/// Values whose meaning depends on options that may come after them.
struct Pending {
    std::optional<PressureUnit> pressure_unit;
    double viscosity = 1.0;
    double minimum_pressure = 0.0;
    std::optional<double> required_pressure;
    std::size_t pressure_line = 0;
    std::size_t pattern_line = 0;
    double pressure_exponent = DemandOptions{}.exponent;
    double head_error = 0.0;
    double flow_change = 0.0;
    int extra_trials = 0;
    std::string default_pattern = "1";
};

int count(const Row& row, std::size_t at) {
    return static_cast<int>(std::min(row.not_negative(at, "number of trials"), 1e6));
}

/// The names of some options have two words, and EPANET takes any second item for one of them.
bool lacks_value(const Row& row) {
    constexpr Keywords<7> two_words{"SPEC", "EMIT", "DEMA", "MINI", "REQ", "BACK", "PREC"};
    return row.size() == 1 || (row.size() == 2 && (row.find<int>(0, two_words) ||
                                                   (row.is(0, "PRES") && row.is(1, "EXP"))));
}

class OptionReader {
public:
    explicit OptionReader(Reader& reader)
        : reader_(&reader),
          options_(&reader.model.options),
          lines_(&reader.model.file.option_lines) {}

    void read(const Row& row) {
        row_ = &row;
        if (lacks_value(row)) {
            reader_->warn(Problem::syntax,
                          fmt::format("{} has no value and is ignored{}",
                                      row.size() == 1 ? std::string{row[0]}
                                                      : fmt::format("'{} {}'", row[0], row[1]),
                                      row.has_semicolon_fields() ? semicolon_hint : ""));
        } else if (!read_units() && !read_demands() && !read_solver() && !read_kept()) {
            row.reject(0, "option", "is not known");
        }
    }

    void finish();

private:
    /// Whether the row is this option. The second word is not checked, as in EPANET, but both are
    /// reported if they only happen to begin like it.
    bool is(Keyword first, Keyword second = "") {
        if (!row_->is(0, first)) {
            return false;
        }
        if (!first.is_spelled_by((*row_)[0]) ||
            (!second.word.empty() && !second.is_spelled_by((*row_)[1]))) {
            reader_->warn(
                Problem::old_spelling,
                fmt::format("'{}' is read as {} {}", row_->line().text, first.word, second.word));
        }
        return true;
    }

    bool read_units();
    bool read_demands();
    bool read_solver();
    bool read_kept();

    Reader* reader_;
    Options* options_;
    OptionLines* lines_;
    const Row* row_ = nullptr;
    Pending pending_;
};

bool OptionReader::read_units() {
    const Row& row = *row_;
    if (is({"UNITS", 4})) {
        lines_->units = row.line().number;
        const bool old = row.is(1, "SI");
        reader_->model.file.flow_unit =
            old ? FlowUnit::lps : row.choice<FlowUnit>(1, flow_unit_words, "flow unit");
        if (old) {
            reader_->warn(Problem::old_spelling, "UNITS SI is read as LPS");
        }
    } else if (!row.is(1, "EXP") && is({"PRESSURE", 4})) {
        pending_.pressure_unit = row.choice<PressureUnit>(1, pressure_unit_words, "pressure unit");
    } else if (is({"HEADLOSS", 5})) {
        options_->head_loss = row.choice<HeadLossFormula>(1, head_loss_words, "formula");
    } else if (is({"VISCOSITY", 4})) {
        lines_->viscosity = row.line().number;
        pending_.viscosity = row.positive(1, "viscosity");
    } else if (row.is(0, "SPEC") && row.is(1, "VISC")) {
        lines_->viscosity = row.line().number;
        pending_.viscosity = row.positive(2, "viscosity");
        reader_->warn(Problem::old_spelling,
                      "Specific Viscosity is read as the viscosity; EPANET takes it for the "
                      "specific gravity");
    } else if (is({"SPECIFIC", 4}, {"GRAVITY", 4})) {
        lines_->specific_gravity = row.line().number;
        options_->constants.specific_gravity = row.positive(2, "specific gravity");
    } else {
        return false;
    }
    return true;
}

bool OptionReader::read_demands() {
    const Row& row = *row_;
    if (is({"PATTERN", 4})) {
        pending_.default_pattern = row[1];
        pending_.pattern_line = row.line().number;
    } else if (row.is(1, "MODEL") && is({"DEMAND", 4})) {
        options_->demand.pressure_driven =
            row.choice<bool>(2, Keywords<2>{"DDA", "PDA"}, "demand model");
    } else if (is({"DEMAND", 4}, {"MULTIPLIER", 4})) {
        lines_->multiplier = row.line().number;
        options_->demand.multiplier = row.not_negative(2, "demand multiplier");
    } else if (is({"MINIMUM", 4}, {"PRESSURE", 4})) {
        pending_.minimum_pressure = row.number(2, "minimum pressure");
    } else if (is({"REQUIRED", 3}, {"PRESSURE", 4})) {
        pending_.required_pressure = row.number(2, "required pressure");
        pending_.pressure_line = row.line().number;
    } else if (is({"PRESSURE", 4}, {"EXPONENT", 3})) {
        lines_->pressure_exponent = row.line().number;
        pending_.pressure_exponent = row.not_negative(2, "pressure exponent");
    } else if (is({"BACKFLOW", 4}, {"ALLOWED", 5}) || (row.is(1, "BACK") && is({"EMITTER", 4}))) {
        options_->emitter.backflow = row.choice<bool>(2, yes_no_words, "answer");
    } else if (is({"EMITTER", 4}, {"EXPONENT", 3})) {
        lines_->emitter_exponent = row.line().number;
        options_->emitter.exponent = row.positive(2, "emitter exponent");
    } else {
        return false;
    }
    return true;
}

bool OptionReader::read_solver() {
    const Row& row = *row_;
    if (is({"TRIALS", 5})) {
        options_->solver.max_iterations = count(row, 1);
        if (options_->solver.max_iterations == 0) {
            options_->solver.max_iterations = 1;
            row.reject(1, "number of trials", "must be at least 1", Problem::invalid_value);
        }
    } else if (is({"ACCURACY", 4})) {
        options_->solver.accuracy =
            std::clamp(row.positive(1, "accuracy"), 1e-5, 0.1);  // EPANET's range
    } else if (is("HEADERROR")) {
        pending_.head_error = row.not_negative(1, "head error");
    } else if (is("FLOWCHANGE")) {
        pending_.flow_change = row.not_negative(1, "flow change");
    } else if (is({"UNBALANCED", 4})) {
        options_->continue_unconverged =
            row.choice<bool>(1, Keywords<2>{{"STOP", {"CONTINUE", 4}}}, "choice");
        // As in EPANET, a negative number of trials means STOP, and a word none.
        const double extra = parse_number(row[2]).value_or(0.0);
        options_->continue_unconverged = options_->continue_unconverged && extra > -1.0;
        pending_.extra_trials = options_->continue_unconverged && extra > 0.0 ? count(row, 2) : 0;
    } else {
        return false;
    }
    return true;
}

/// Options for other files, and for tuning EPANET's own iteration.
bool OptionReader::read_kept() {
    constexpr Keywords<10> kept{"SEGM",     "MAP",       "VERI", "HYDR", "CHECKFREQ",
                                "MAXCHECK", "DAMPLIMIT", "HTOL", "QTOL", "RQTOL"};
    if (row_->find<int>(0, Keywords<3>{"QUAL", "DIFF", "TOLER"})) {
        return true;  // read_quality() takes them, once the nodes are known
    }
    if (!row_->find<int>(0, kept)) {
        return false;
    }
    if (row_->is(0, "HYDR")) {
        reader_->warn(Problem::not_simulated, "hydraulics files are neither read nor written");
    }
    reader_->keep(*row_);
    return true;
}

void OptionReader::finish() {
    FileDetails& file = reader_->model.file;
    file.pressure_unit = pending_.pressure_unit.value_or(
        is_metric(file.flow_unit) ? PressureUnit::metres : PressureUnit::psi);
    const Units& units = reader_->units = {file.flow_unit, file.pressure_unit, *options_};
    use_epanet_constants(file.flow_unit, options_->constants);
    // A small value is the viscosity itself, not a ratio to that of water.
    options_->constants.viscosity =
        pending_.viscosity *
        (pending_.viscosity > 1e-3 ? water_viscosity : units.length * units.length);

    const double minimum = pending_.minimum_pressure;
    double required = pending_.required_pressure.value_or(minimum + 0.1);
    if (required <= minimum) {
        required = minimum + 0.1;
        if (options_->demand.pressure_driven) {
            reader_->findings.push_back(
                {.message = "[OPTIONS]: the required pressure must be above the minimum pressure",
                 .line = pending_.pressure_line});
        }
    }
    // Editors write zero where it is not used.
    if (options_->demand.pressure_driven || pending_.pressure_exponent > 0.0) {
        options_->demand.exponent = pending_.pressure_exponent;
    }
    options_->demand.limits = {minimum * units.pressure, required * units.pressure};
    if (const auto pattern =
            reader_->pattern_names.find(reader_->model.patterns, pending_.default_pattern)) {
        options_->demand.default_pattern = {*pattern};
    } else if (pending_.default_pattern != "1" && !pending_.default_pattern.starts_with("no_") &&
               !reader_->model.patterns.empty()) {
        // Editors write 1 whether or not there is such a pattern, and our writer no_1 for none.
        reader_->findings.push_back(
            {.severity = Severity::warning,
             .problem = Problem::unknown_name,
             .message = fmt::format("[OPTIONS]: the default pattern '{}' is not defined, so "
                                    "demands without a pattern are constant",
                                    pending_.default_pattern),
             .line = pending_.pattern_line});
    }
    SolverOptions& solver = options_->solver;
    solver.max_iterations += pending_.extra_trials;
    if (pending_.head_error > 0.0) {
        solver.head_tolerance = std::min(solver.head_tolerance, pending_.head_error * units.length);
    }
    if (pending_.flow_change > 0.0) {
        solver.flow_change_limit = pending_.flow_change * units.flow;
    }
}

/// Null for a time that the simulation does not use.
Seconds* time_option(const Row& row, TimeOptions& times, Seconds& rule_step) {
    if (row.is(0, "PATT") || row.is(0, "REPO")) {
        const bool is_start =
            row.choice<bool>(1, Keywords<2>{{{"TIMESTEP", 4}, {"START", 4}}}, "second word");
        if (row.is(0, "PATT")) {
            return is_start ? &times.pattern_start : &times.pattern_step;
        }
        return is_start ? &times.report_start : &times.report_step;
    }
    const std::array<Seconds*, 7> places{&times.duration, &times.hydraulic_step, &rule_step,
                                         &times.clock_start};
    const auto option = row.find<std::size_t>(
        0, Keywords<7>{"DURA", "HYDR", "RULE", "STAR", "QUAL", "STAT", "MINI"});
    if (!option) {
        row.reject(0, "option", "is not known");
    }
    return places.at(*option);
}

void read_pump_energy(Reader& reader, const Row& row) {
    auto* pump = std::get_if<Pump>(&reader.model[reader.link(row, 1, "pump")].element);
    if (pump == nullptr) {
        row.reject(1, "link", "is not a pump", Problem::invalid_value);
    }
    const std::size_t last = std::max<std::size_t>(row.size() - 1, 3);
    if (row.is(last - 1, "PRICE")) {
        const double price = row.not_negative(last, "price");
        pump->price = price > 0.0 ? std::optional{price} : std::nullopt;
    } else if (row.is(last - 1, "PATT")) {
        pump->price_pattern = reader.pattern(row, last);
    } else if (row.is(last - 1, "EFFI")) {
        pump->efficiency_curve = reader.curve(row, last, CurveKind::efficiency);
    } else {
        row.reject(last - 1, "keyword", "is not one of PRICE PATTERN EFFICIENCY");
    }
}

}  // namespace

void refuse_epanet_3(const Reader& reader) {
    constexpr Keywords<10> options{
        "FLOW_UNITS",     "PRESSURE_UNITS", "HEADLOSS_MODEL",    "DEMAND_MODEL",  "DEMAND_PATTERN",
        "MAXIMUM_TRIALS", "IF_UNBALANCED",  "RELATIVE_ACCURACY", "LEAKAGE_MODEL", "QUALITY_MODEL"};
    Row row;
    reader.sections().for_lines(Section::options, [&](Line line) {
        row.assign(line);
        if (row.find<int>(0, options)) {
            throw InputError(
                {{.problem = Problem::syntax,
                  .message = fmt::format(
                      "{} is an option of EPANET 3 (epanet-dev), whose format is not read; "
                      "use a file for EPANET 2.0 to 2.3",
                      row[0]),
                  .line = line.number}});
        }
    });
}

void read_options(Reader& reader) {
    reader.model.file.flow_unit = FlowUnit::gpm;
    OptionReader options{reader};
    reader.for_rows(Section::options, [&](const Row& row) { options.read(row); });
    options.finish();
}

void read_times(Reader& reader) {
    TimeOptions& times = reader.model.options.time;
    Seconds rule_step{};
    reader.for_rows(Section::times, [&](const Row& row) {
        Seconds* option = time_option(row, times, rule_step);
        if (option == nullptr) {
            if (row.is(0, "STAT") && !row.is(row.size() - 1, "NO")) {
                reader.warn(Problem::not_simulated,
                            "results are given at every report time, not as a statistic");
            }
            if (!row.is(0, "QUAL")) {
                reader.keep(row);
            }
            return;
        }
        std::size_t at = 1;  // the option's name may have any number of words
        while (at + 1 < row.size() &&
               row[at].find_first_of("0123456789") == std::string_view::npos) {
            ++at;
        }
        *option = reader.last_time(row, at, "time");
        OptionLines& lines = reader.model.file.option_lines;
        for (const auto& [time, line] : {std::pair{&times.duration, &lines.duration},
                                         {&times.hydraulic_step, &lines.hydraulic_step},
                                         {&times.pattern_step, &lines.pattern_step},
                                         {&times.report_step, &lines.report_step}}) {
            *line = time == option && parse_number(row[row.size() - 1]) ? row.line().number : *line;
        }
    });
    // A step of zero stands for the default.
    const TimeOptions usual;
    times.pattern_step = times.pattern_step > Seconds{} ? times.pattern_step : usual.pattern_step;
    times.hydraulic_step =
        times.hydraulic_step > Seconds{} ? times.hydraulic_step : usual.hydraulic_step;
    times.report_step = times.report_step > Seconds{} ? times.report_step : times.pattern_step;
    times.rule_step = rule_step > Seconds{} ? std::optional{rule_step} : std::nullopt;
    times.clock_start = Seconds{std::fmod(times.clock_start.count(), one_day.count())};
}

void read_energy(Reader& reader) {
    EnergyOptions& energy = reader.model.options.energy;
    reader.for_rows(Section::energy, [&](const Row& row) {
        const std::size_t last = std::max<std::size_t>(row.size() - 1, 2);
        if (row.is(0, "PUMP")) {
            read_pump_energy(reader, row);
        } else if (row.is(0, "DEMAN")) {
            energy.demand_charge = row.not_negative(2, "demand charge");
        } else if (!row.is(0, "GLOB")) {
            row.reject(0, "keyword", "is not one of GLOBAL PUMP DEMAND");
        } else if (row.is(last - 1, "PRICE")) {
            energy.price = row.not_negative(last, "price");
        } else if (row.is(last - 1, "PATT")) {
            energy.price_pattern = reader.pattern(row, last);
        } else if (row.is(last - 1, "EFFI")) {
            reader.model.file.option_lines.efficiency = row.line().number;
            energy.efficiency = 0.01 * row.positive(last, "efficiency");
        } else {
            row.reject(last - 1, "keyword", "is not one of PRICE PATTERN EFFICIENCY");
        }
    });
}

}  // namespace headrace::detail::inp
