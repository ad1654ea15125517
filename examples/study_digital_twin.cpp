// A digital twin against PID control at a station with a PRS turbine, after Sinagra et al. (2023).
// The plant is synthetic. See docs/study-digital-twin.md.

#include <fmt/format.h>

#include <headrace/io/csv_table.hpp>
#include <headrace/io/logger_csv.hpp>

#include "support/station_trials.hpp"
#include "support/study.hpp"

namespace {

using namespace station;               // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::fixed;
using study::Json;
using study::Path;

/// The records go to a file, and the twin is calibrated on what is read back from it.
StationCalibrator calibrated(const std::vector<Record>& records, const Path& path) {
    CsvTable file{path, logged_columns()};
    for (const Record& record : records) {
        std::vector<CsvTable::Cell> cells{record.time.count()};
        for (const double value : record.values) {
            cells.emplace_back(std::isnan(value) ? std::nullopt : std::optional{value});
        }
        file.add_row(cells);
    }
    file.finish();
    StationCalibrator calibrator{twin_model(), twin_formulas()};
    for (Record& record : read_logger_csv(path).records) {
        calibrator.add(std::move(record));
    }
    calibrator.calibrate();
    return calibrator;
}

Json describe_fits(const Calibrator& calibrator, study::Page& page) {
    TextTable table{"Calibration", {"Formula", "Records", "Outliers", "RMS error", "R²"}};
    Json fits;
    std::size_t index = 0;
    for (const auto& [key, name] : {std::pair{"v1", "log₁₀ r of V1"},
                                    {"v2", "log₁₀ r of V2"},
                                    {"v3", "log₁₀ r of V3"},
                                    {"prs_resistance", "log₁₀ r of the turbine"},
                                    {"prs_efficiency", "its efficiency"}}) {
        const FitReport& report = calibrator.report(index++);
        fits[key] = {{"failure", report.failure},     {"parameters", report.parameters},
                     {"used", report.used},           {"outliers", report.outliers},
                     {"rms_error", report.rms_error}, {"r_squared", report.r_squared}};
        for (const Interval range : report.covered) {
            fits[key]["covered"].push_back({range.min, range.max});
        }
        table.rows.push_back({name, std::to_string(report.used), std::to_string(report.outliers),
                              fixed(report.rms_error, 4),
                              report.succeeded() ? fixed(report.r_squared, 3) : report.failure});
    }
    fits["stuck_outlet_readings"] = calibrator.stuck_readings()[1];
    page.tables.push_back(table);
    return fits;
}

/// Puts runs into a table, and under their logic's name into the summary.
struct Comparison {
    TextTable table;

    explicit Comparison(std::string title)
        : table{std::move(title),
                {"Case", "Energy (kWh)", "Moves", "Mean flow error (%)",
                 "Flow violations (% of time)", "Pressure violations (% of time)",
                 "Outlet pressure (m)"}} {}

    void add(Json& summary, const std::string& logic, std::string label, const Figures& run) {
        summary.update({{logic + "_kwh", run.kwh},
                        {logic + "_moves", run.moves},
                        {logic + "_mean_flow_error", run.mean_flow_error},
                        {logic + "_flow_violation_share", run.flow_violation_share},
                        {logic + "_pressure_violation_share", run.pressure_violation_share},
                        {logic + "_outlet_pressure_m", run.outlet_pressure},
                        {logic + "_bypass_share", run.bypass_share}});
        table.rows.push_back(
            {std::move(label), fixed(run.kwh, 0), std::to_string(run.moves),
             fixed(100.0 * run.mean_flow_error, 2), fixed(100.0 * run.flow_violation_share, 3),
             fixed(100.0 * run.pressure_violation_share, 3), fixed(run.outlet_pressure, 1)});
    }
};

Json describe_tuning(const TunedPid& pid) {
    return {{"search",
             "fewest moves on the calibration days, with no more violations than the first guess"},
            {"runs", pid.runs},
            {"trapani_gain_per_step", pid.tuning.trapani},
            {"casa_santa_gain_per_step", pid.tuning.casa_santa},
            {"pressure_gain_per_step", pid.tuning.pressure},
            {"proportional_share", pid.tuning.proportional},
            {"moves", pid.figures.moves},
            {"first_guess_moves", pid.untuned.moves}};
}

void draw_ten_days(study::Page& page) {
    const auto line = [&](const char* run, const char* column, std::string name,
                          double scale = 1.0) {
        PlotLine found = study::line_from(page.folder / (std::string{run} + ".csv"), column,
                                          std::move(name), 1h);
        std::ranges::for_each(found.points, [&](Point& point) { point.y *= scale; });
        return found;
    };
    const auto both = [&](std::string title, const char* unit,
                          std::initializer_list<std::pair<const char*, std::string>> columns,
                          double scale = 1.0) {
        Plot plot{std::move(title), "time (h)", unit};
        for (const auto& [column, name] : columns) {
            plot.lines.push_back(line("ordinary_pid", column, name + "PID", scale));
            plot.lines.push_back(line("ordinary_twin", column, name + "twin", scale));
        }
        return plot;
    };
    page.add_figure(
        "sinagra-5",
        {{"Fig. 5a: boundary conditions (synthetic)",
          "time (h)",
          "m, or L/s",
          {line("ordinary_twin", "inlet_m", "inlet pressure"),
           line("ordinary_twin", "casa_santa_m", "pressure below V3"),
           line("ordinary_twin", "users_m3s", "users' demand", 1000.0)}},
         both("Fig. 5b: delivered flows", "L/s",
              {{"casa_santa_m3s", "Casa Santa, "}, {"trapani_m3s", "Trapani, "}}, 1000.0)});
    page.add_figure("sinagra-6-7",
                    {both("Fig. 6a: power", "kW", {{"power_kw", ""}}),
                     both("Fig. 6b: settings of the flap and the bypass", "% open",
                          {{"o4", "flap, "}, {"o1", "V1, "}}, 100.0),
                     both("Fig. 6b: settings of the delivery valves", "% open",
                          {{"o2", "V2, "}, {"o3", "V3, "}}, 100.0),
                     both("Fig. 7a: flows in the station", "L/s",
                          {{"turbine_m3s", "turbine, "}, {"bypass_m3s", "bypass, "}}, 1000.0),
                     both("Fig. 7b: pressure at the outlet", "m", {{"outlet_m", ""}}),
                     {"The wearing plant: pressure at the outlet",
                      "time (h)",
                      "m",
                      {line("drift_twin", "outlet_m", "twin"),
                       line("drift_recalibrated", "outlet_m", "recalibrated twin")}}});
}

/// The study's trials, with what the calibration days have given.
class Contest {
public:
    Contest(std::uint64_t seed, study::Page& page)
        : page_(&page),
          history_{.scenario = [=](Seconds time) { return plant::ordinary(time, seed); },
                   .seed = seed},
          ordinary_{
              .scenario = [=](Seconds time) { return plant::ordinary(time + ten_days, seed); },
              .seed = seed},
          low_flow_{
              .scenario = [](Seconds) { return plant::low_flow; }, .length = 24h, .seed = seed},
          pid_(tune_pid(history_)),
          calibrator_(calibrated(pid_.figures.records, page.folder / "records.csv")),
          twin_(tune_twin(history_, calibrator_, pid_.figures)) {}

    [[nodiscard]] Json compare_logics();
    [[nodiscard]] Json coarser_steps() const;
    [[nodiscard]] Json perturbed_twins() const;
    [[nodiscard]] Json other_efficiencies() const;

private:
    [[nodiscard]] plant::Conditions mean_conditions() const;

    study::Page* page_;
    Trial history_, ordinary_, low_flow_;
    TunedPid pid_;
    StationCalibrator calibrator_;
    TwinTuning twin_;
};

Json Contest::compare_logics() {
    struct Case {
        std::string trial, logic, label;
        Trial setting;
    };
    Trial drift = ordinary_;
    drift.wears_out = 96h;
    const std::vector<Case> cases{
        {"ordinary", "pid", "Ordinary, tuned PID", ordinary_},
        {"ordinary", "twin", "Ordinary, tuned twin", ordinary_},
        {"ordinary", "untuned_twin", "Ordinary, twin with the paper's dead band", ordinary_},
        {"low_flow", "pid", "Low flow, tuned PID", low_flow_},
        {"low_flow", "twin", "Low flow, tuned twin", low_flow_},
        {"drift", "pid", "Wear, tuned PID", drift},
        {"drift", "twin", "Wear, tuned twin", drift},
        {"drift", "recalibrated", "Wear, the same with recalibration", drift}};
    const std::vector<Figures> runs = study::in_parallel(cases, [&](const Case& each) {
        Trial trial = each.setting;
        trial.series = page_->folder / fmt::format("{}_{}.csv", each.trial, each.logic);
        trial.page = &each == &cases[1] ? page_ : nullptr;
        if (each.logic == "pid") {
            return run_pid(trial, pid_.tuning);
        }
        if (each.logic == "recalibrated") {
            return run_twin(trial, calibrator_, twin_, {{.window = 96h, .interval = 24h}});
        }
        return run_twin(trial, calibrator_, each.logic == "twin" ? twin_ : TwinTuning{});
    });
    Json summary{{"pid_tuning", describe_tuning(pid_)},
                 {"twin_tuning", {{"dead_band", twin_.dead_band}, {"feedback", twin_.feedback}}}};
    Comparison comparison{"Twin and PID at a step of 10 s"};
    for (std::size_t index = 0; index < cases.size(); ++index) {
        comparison.add(summary[cases[index].trial], cases[index].logic, cases[index].label,
                       runs[index]);
    }
    summary["low_flow"]["set_point_m"] = plant::low_flow.set_point;
    summary["low_flow"]["assumed_efficiency"] = plant::low_flow_efficiency;
    page_->tables.push_back(comparison.table);
    page_->tables.push_back(
        {"Low flow, beside the paper",
         {"", "headrace", "Paper"},
         {{"Best outlet pressure (m)", fixed(runs[4].outlet_pressure, 1), "53.89"},
          {"Power there, nearly an input (kW)", fixed(runs[4].kwh / 24.0, 2), "8.66"},
          {"Power at the set point of 38.75 m (kW)", fixed(runs[3].kwh / 24.0, 2), "less"}}});
    summary["calibration"] = describe_fits(calibrator_.calibrator(), *page_);
    draw_ten_days(*page_);
    return summary;
}

/// The PIDs are tuned afresh for each step, and the twin is not.
Json Contest::coarser_steps() const {
    Comparison comparison{"Ordinary operation at coarser control steps"};
    Json rows;
    for (const Seconds step : {1min, 3min, 5min}) {
        Trial history = history_;
        Trial trial = ordinary_;
        history.control_step = trial.control_step = step;
        const TunedPid pid = tune_pid(history);
        Json row{{"control_step_s", step.count()}, {"pid_tuning", describe_tuning(pid)}};
        comparison.add(row, "pid", fmt::format("{} s, tuned PID", step.count()),
                       run_pid(trial, pid.tuning));
        comparison.add(row, "twin", fmt::format("{} s, twin", step.count()),
                       run_twin(trial, calibrator_, twin_));
        rows.push_back(row);
    }
    page_->tables.push_back(comparison.table);
    return rows;
}

plant::Conditions Contest::mean_conditions() const {
    plant::Conditions mean{};
    for (int hour = 0; hour < 240; ++hour) {
        const plant::Conditions now = ordinary_.scenario(1h * hour);
        for (const auto value :
             {&plant::Conditions::inlet_pressure, &plant::Conditions::casa_santa_pressure,
              &plant::Conditions::users, &plant::Conditions::casa_santa_flow,
              &plant::Conditions::trapani_flow, &plant::Conditions::set_point}) {
            mean.*value += now.*value / 240.0;
        }
    }
    return mean;
}

/// With each coefficient up to 5 % off.
StationCalibrator perturbed(const StationCalibrator& calibrator, RandomStream random) {
    StationOptions options = calibrator.options();
    const auto perturb = [&](std::initializer_list<double*> coefficients) {
        for (double* coefficient : coefficients) {
            *coefficient *= 0.95 + 0.1 * random.uniform();
        }
    };
    for (FittedValve& valve : options.valves) {
        perturb({&valve.law.offset, &valve.law.scale, &valve.law.exponent});
    }
    for (PowerSum* sum : {&options.turbines[0].resistance, &options.turbines[0].efficiency}) {
        perturb(
            {&sum->flow_factor, &sum->flow_exponent, &sum->opening_factor, &sum->opening_exponent});
    }
    return {calibrator.model(), options};
}

/// The outlet pressure at a twin's optimum, in its own model. Empty if that cannot meet the
/// targets.
std::optional<double> best_pressure(const StationCalibrator& calibrator,
                                    const plant::Conditions& conditions) {
    Twin twin = twin_for(calibrator, conditions);
    const TwinDecision decision = twin.decide(
        std::array{Measurement{Measured::pressure, inlet, conditions.inlet_pressure},
                   Measurement{Measured::pressure, casa_santa, conditions.casa_santa_pressure},
                   Measurement{Measured::demand, outlet, conditions.users}});
    const Network network{calibrator.model()};
    State state{network};
    state.set_head(inlet, plant::station_elevation + conditions.inlet_pressure);
    state.set_head(casa_santa, plant::casa_santa_elevation + conditions.casa_santa_pressure);
    state.set_demand(outlet, conditions.users);
    for (std::size_t index = 0; index < decision.settings.size(); ++index) {
        state.apply({twin.options().actuators[index].link, decision.settings[index]});
    }
    const bool is_met =
        decision.outcome == TwinOutcome::moved && SteadySolver{network}.solve(state).converged();
    return is_met ? state.pressure(outlet) : std::nullopt;
}

/// The paper asks where a perturbed model has its optimum. We also let that model run the plant.
Json Contest::perturbed_twins() const {
    constexpr std::size_t count = 100;
    const plant::Conditions mean = mean_conditions();
    const Trial trial{
        .scenario = [=](Seconds) { return mean; }, .length = 30min, .seed = ordinary_.seed};
    std::vector<std::optional<double>> pressures(count);
    std::vector<Figures> runs(count);
    study::for_each_case(count, [&](std::size_t index) {
        const StationCalibrator twin = perturbed(calibrator_, RandomStream{trial.seed, 5, index});
        pressures[index] = best_pressure(twin, mean);
        runs[index] = run_twin(trial, twin, twin_);
    });
    const auto at_set_point = std::ranges::count_if(pressures, [&](std::optional<double> pressure) {
        return pressure && std::abs(*pressure - mean.set_point) <= pressure_band;
    });
    const auto infeasible = std::ranges::count(pressures, std::optional<double>{});
    const double highest = std::ranges::max(pressures).value_or(0.0);
    const double least_energy =
        std::ranges::min(runs, {}, &Figures::kwh).kwh / run_twin(trial, calibrator_, twin_).kwh;
    const auto violating =
        std::ranges::count_if(runs, [](const Figures& run) { return run.violations() > 0.0; });
    page_->tables.push_back(
        {"100 twins with coefficients up to 5 % off, at the mean conditions",
         {"", "headrace", "Paper"},
         {{"Optima within 0.5 m of the set point", std::to_string(at_set_point),
           "near the set point"},
          {"Highest pressure at an optimum (m)", fixed(highest, 1), ""},
          {"Models that cannot meet the targets", std::to_string(infeasible), ""},
          {"Running the plant: least energy, over the calibrated twin's (%)",
           fixed(100.0 * least_energy, 1), "not tried"},
          {"Running the plant: twins with a violation", std::to_string(violating), "not tried"}}});
    return {{"twins", count},
            {"optima_at_set_point", at_set_point},
            {"highest_optimum_m", highest},
            {"infeasible", infeasible},
            {"least_energy_share", least_energy},
            {"twins_with_violations", violating}};
}

/// Each plant gets calibration days of its own.
Json Contest::other_efficiencies() const {
    TextTable table{"Low flow, by the efficiency that the plant is given there",
                    {"Efficiency", "Twin (kW)", "PID (kW)", "The twin's outlet pressure (m)"}};
    Json rows;
    for (const double efficiency : {0.3, 0.4, 0.5, 0.66}) {
        Trial history = history_;
        Trial trial = low_flow_;
        history.low_flow_efficiency = trial.low_flow_efficiency = efficiency;
        const Path file = page_->folder / fmt::format("records_{}.csv", efficiency);
        const Figures twin =
            run_twin(trial, calibrated(run_pid(history, pid_.tuning).records, file), twin_);
        const Figures pid = run_pid(trial, pid_.tuning);
        table.rows.push_back({fixed(efficiency, 2), fixed(twin.kwh / 24.0, 2),
                              fixed(pid.kwh / 24.0, 2), fixed(twin.outlet_pressure, 1)});
        rows.push_back({{"efficiency", efficiency}, {"twin_kwh", twin.kwh}, {"pid_kwh", pid.kwh}});
    }
    page_->tables.push_back(table);
    return rows;
}

}  // namespace

int main(int argc, char** argv) {
    std::uint64_t seed = 1;
    bool assumptions = false;
    return study::run(
        argc, argv, "A digital twin against PID control (Sinagra et al. 2023).",
        {{"--seed", &seed, "Of the boundary conditions and the noise"},
         {"--assumptions", &assumptions, "Also vary the plant's efficiency at low flow"}},
        [&](study::Page& page) {
            Contest contest{seed, page};
            Json summary{
                {"seed", seed},
                {"assumed",
                 "the whole plant is synthetic; its efficiency at low flow is the paper's"}};
            summary.update(contest.compare_logics());
            summary["control_steps"] = contest.coarser_steps();
            summary["perturbation"] = contest.perturbed_twins();
            if (assumptions) {
                summary["low_flow_efficiencies"] = contest.other_efficiencies();
            }
            return summary;
        });
}
