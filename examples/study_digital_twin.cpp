// A digital twin against PID control at a station with a PRS turbine, after Sinagra et al. (2023).
// The plant is synthetic. See docs/study-digital-twin.md.

#include "support/station.hpp"
#include "support/study.hpp"

namespace {

using namespace station;               // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::Json;
using study::Path;

constexpr Seconds logging_step = 25min;
constexpr Seconds ten_days = 240h;
/// Both logics start from the same arbitrary setting, and are judged from here on.
constexpr Seconds settling = 10min;

/// Noisy records, with gaps, spikes, and an outlet gauge that sticks for half of the third day.
class Logger {
public:
    explicit Logger(std::uint64_t seed) : random_{seed, 77} {}

    Record read(const State& state, double power) {
        Record record{state.time()};
        for (const NodeId node : {inlet, outlet, casa_santa}) {
            record.values.push_back(disturbed(state.pressure(node).value_or(0.0), pressure_noise));
        }
        for (const LinkId link : {bypass, trapani_valve, casa_santa_valve, turbine}) {
            record.values.push_back(
                disturbed(state.flow(link), flow_noise + 0.003 * state.flow(link)));
        }
        record.values.push_back(disturbed(power, 0.005 * power));
        for (const LinkId link : {bypass, trapani_valve, casa_santa_valve, turbine}) {
            record.values.push_back(state.setting(link));
        }
        record.values[1] = stuck_ =
            state.time() > 48h && state.time() < 60h ? stuck_ : record.values[1];
        return record;
    }

private:
    double disturbed(double value, double noise) {
        const double chance = random_.uniform();
        if (chance < 0.02) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        return (chance > 0.99 ? 2.0 * random_.uniform() : 1.0) * value +
               noise * random_.normals().first;
    }

    RandomStream random_;
    double stuck_ = 0.0;
};

/// How well the targets were held, by the plant's true values.
class Score {
public:
    void add(const State& state, const plant::Conditions& wanted) {
        const double pressure = state.pressure(outlet).value_or(0.0);
        double error = std::abs(state.flow(casa_santa_valve) / wanted.casa_santa_flow - 1.0);
        if (wanted.trapani_flow > 0.0) {
            error =
                std::max(error, std::abs(state.flow(trapani_valve) / wanted.trapani_flow - 1.0));
        }
        ++steps_;
        flow_error_ += error;
        pressure_ += pressure;
        flow_violations_ += error > 0.02 ? 1.0 : 0.0;
        pressure_violations_ += pressure < wanted.set_point - 2.0 * pressure_band ? 1.0 : 0.0;
        bypassing_ += state.setting(bypass) > 0.0 ? 1.0 : 0.0;
    }

    [[nodiscard]] Json summary() const {
        return {{"mean_flow_error", flow_error_ / steps_},
                {"flow_violation_share", flow_violations_ / steps_},
                {"pressure_violation_share", pressure_violations_ / steps_},
                {"outlet_pressure_m", pressure_ / steps_},
                {"bypass_share", bypassing_ / steps_}};
    }

private:
    double steps_ = 0.0, flow_error_ = 0.0, pressure_ = 0.0, flow_violations_ = 0.0,
           pressure_violations_ = 0.0, bypassing_ = 0.0;
};

struct Trial {
    Operation scenario;
    Seconds length;
    Seconds wears_out = Seconds::max();  ///< when the plant's wear reaches 1
};

/// `log(record, logic)` is called at each logging time.
template <class Logic, class Log>
Json operate(const Trial& trial, Logic logic, std::uint64_t seed, const Path& file, const Log& log,
             study::Page* page = nullptr) {
    const auto wear = std::make_shared<double>(0.0);
    ExtendedPeriod simulation{plant_network(trial.scenario, trial.length + settling, wear)};
    const auto id = simulation.add(std::move(logic));
    const study::Showcase shown{
        page,
        file.stem().string(),
        simulation.network(),
        {.nodes = {inlet, outlet}, .links = {bypass, trapani_valve, casa_santa_valve, turbine}}};
    simulation.run_until(settling, shown);
    const std::size_t first_moves = simulation.controller(id).moves();
    TurbineAccount account{simulation.network(), turbine, plant::Turbine{wear}};
    account(simulation.current());
    CsvTable series{file,
                    {"time_s", "inlet_m", "outlet_m", "trapani_m3s", "casa_santa_m3s",
                     "turbine_m3s", "o1", "o2", "o3", "o4", "power_kw"}};
    Logger logger{seed};
    Score score;
    simulation.run(account, shown, [&](const Step& step) {
        const State& state = step.state;
        score.add(state, trial.scenario(state.time()));
        *wear = std::min(state.time() / trial.wears_out, 1.0);
        if (step.is_report_time) {
            series.add_row({state.time().count(), state.pressure(inlet), state.pressure(outlet),
                            state.flow(trapani_valve), state.flow(casa_santa_valve),
                            state.flow(turbine), state.setting(bypass),
                            state.setting(trapani_valve), state.setting(casa_santa_valve),
                            state.setting(turbine), account.power() / 1000.0});
        }
        if (std::fmod((state.time() - settling).count(), logging_step.count()) == 0.0) {
            log(logger.read(state, account.power()), simulation.controller(id));
        }
    });
    study::require_converged(simulation);
    series.finish();
    shown.conclude(simulation);
    Json summary{{"kwh", account.energy_kwh()},
                 {"moves", simulation.controller(id).moves() - first_moves}};
    summary.update(score.summary());
    return summary;
}

const auto no_log = [](const Record&, auto&) {};

/// Ten days under PID control go to a file, and the twin is calibrated on what is read back from
/// it.
Calibrator calibrated(std::uint64_t seed, const Path& out) {
    CsvTable file{out / "records.csv", logged_columns()};
    const Operation before = [=](Seconds time) { return plant::ordinary(time, seed); };
    operate({before, ten_days}, PidLogic{before, seed}, seed, out / "history.csv",
            [&](const Record& record, PidLogic&) {
                std::vector<CsvTable::Cell> cells{record.time.count()};
                for (const double value : record.values) {
                    cells.emplace_back(std::isnan(value) ? std::nullopt : std::optional{value});
                }
                file.add_row(cells);
            });
    file.finish();
    Calibrator calibrator = make_calibrator(ten_days, 48h);
    for (Record& record : read_logger_csv(out / "records.csv").records) {
        record.time -= ten_days + settling;
        calibrator.add(std::move(record));
    }
    calibrator.calibrate();
    return calibrator;
}

Json describe_fits(const Calibrator& calibrator) {
    Json fits;
    std::size_t index = 0;
    for (const char* name : {"v1", "v2", "v3", "prs_resistance", "prs_efficiency"}) {
        const FitReport& report = calibrator.report(index++);
        fits[name] = {{"failure", report.failure},     {"parameters", report.parameters},
                      {"used", report.used},           {"outliers", report.outliers},
                      {"rms_error", report.rms_error}, {"r_squared", report.r_squared}};
        for (const Interval range : report.covered) {
            fits[name]["covered"].push_back({range.min, range.max});
        }
    }
    fits["stuck_outlet_readings"] = calibrator.stuck_readings()[1];
    return fits;
}

Json side_by_side(const std::vector<std::pair<std::string, Json>>& logics) {
    Json joined;
    for (const auto& figure : logics.front().second.items()) {
        for (const auto& [name, figures] : logics) {
            joined[name + "_" + figure.key()] = figures.at(figure.key());
        }
    }
    return joined;
}

Plot power_plot(const std::string& trial, const Path& out) {
    return {"Power: " + trial,
            "time (h)",
            "kW",
            {study::line_from(out / (trial + "_pid.csv"), "power_kw", "PID", 1h),
             study::line_from(out / (trial + "_twin.csv"), "power_kw", "twin", 1h)}};
}

Json compare_logics(std::uint64_t seed, const Path& out, study::Page& page) {
    const Calibrator calibrator = calibrated(seed, out);
    const Operation later = [=](Seconds time) { return plant::ordinary(time + ten_days, seed); };
    const Trial ordinary{later, ten_days};
    const Trial low_flow{[](Seconds) { return plant::low_flow; }, 24h};
    const Trial drift{later, ten_days, 96h};
    const auto with_pid = [&](const Trial& trial, const char* file) {
        return operate(trial, PidLogic{trial.scenario, seed}, seed + 1, out / file, no_log);
    };
    const auto with_twin = [&](const Trial& trial, const char* file, study::Page* shown = nullptr) {
        return operate(trial, TwinLogic{trial.scenario, calibrator, seed}, seed + 1, out / file,
                       no_log, shown);
    };
    const auto recalibrating = [&] {
        Calibrator fresh = make_calibrator(96h, 24h, &calibrator);
        return operate(drift, TwinLogic{later, calibrator, seed}, seed + 1,
                       out / "drift_recalibrated.csv", [&](const Record& record, TwinLogic& logic) {
                           if (fresh.add(record)) {
                               logic.update(fresh);
                           }
                       });
    };
    const auto runs =
        study::in_parallel({[&] { return with_twin(ordinary, "ordinary_twin.csv", &page); },
                            [&] { return with_twin(drift, "drift_twin.csv"); }, recalibrating,
                            [&] { return with_pid(ordinary, "ordinary_pid.csv"); },
                            [&] { return with_pid(drift, "drift_pid.csv"); },
                            [&] { return with_twin(low_flow, "low_flow_twin.csv"); },
                            [&] { return with_pid(low_flow, "low_flow_pid.csv"); }});
    page.plots = {power_plot("ordinary", out), power_plot("low_flow", out)};
    Json summary{
        {"seed", seed},
        {"assumed", "the whole plant is synthetic"},
        {"calibration", describe_fits(calibrator)},
        {"ordinary", side_by_side({{"twin", runs[0]}, {"pid", runs[3]}})},
        {"low_flow", side_by_side({{"twin", runs[5]}, {"pid", runs[6]}})},
        {"drift", side_by_side({{"recalibrated", runs[2]}, {"twin", runs[1]}, {"pid", runs[4]}})}};
    summary["low_flow"]["set_point_m"] = plant::low_flow.set_point;
    return summary;
}

}  // namespace

int main(int argc, char** argv) {
    std::uint64_t seed = 1;
    return study::run(
        argc, argv, "A digital twin against PID control (Sinagra et al. 2023).",
        {{"--seed", &seed, "Of the boundary conditions and the noise"}},
        [&](const Path& out, study::Page& page) { return compare_logics(seed, out, page); });
}
