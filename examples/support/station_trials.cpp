#include "station_trials.hpp"

#include <headrace/io/csv_table.hpp>
#include <headrace/simulate/control_score.hpp>
#include <map>

#include "study.hpp"

namespace station {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

constexpr Seconds logging_step = 25min;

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

double worse_flow_error(const State& state, const plant::Conditions& wanted) {
    const double error = std::abs(state.flow(casa_santa_valve) / wanted.casa_santa_flow - 1.0);
    return wanted.trapani_flow > 0.0
               ? std::max(error, std::abs(state.flow(trapani_valve) / wanted.trapani_flow - 1.0))
               : error;
}

/// `log(record, logic)` is called at each logging time.
template <class Logic, class Log>
Figures operate(const Trial& trial, Logic logic, const Log& log) {
    const auto wear = std::make_shared<double>(0.0);
    const Seconds settling = settling_steps * trial.control_step;
    ExtendedPeriod simulation{plant_network(trial.scenario, trial.length + settling, wear)};
    const auto id = simulation.add(std::move(logic));
    const study::Showcase shown{
        trial.page,
        trial.series.stem().string(),
        simulation.network(),
        {.nodes = {inlet, outlet}, .links = {bypass, trapani_valve, casa_santa_valve, turbine}}};
    simulation.run_until(settling, shown);
    const std::size_t first_moves = simulation.controller(id).moves();
    TurbineAccount account{simulation.network(), turbine,
                           plant::Turbine::with_efficiency(trial.low_flow_efficiency, wear)};
    account(simulation.current());
    std::optional<CsvTable> series;
    if (!trial.series.empty()) {
        series.emplace(trial.series, std::vector<std::string>{
                                         "time_s", "inlet_m", "outlet_m", "trapani_m3s",
                                         "casa_santa_m3s", "turbine_m3s", "o1", "o2", "o3", "o4",
                                         "power_kw", "bypass_m3s", "casa_santa_m", "users_m3s"});
    }

    ControlScore flows{
        [&](const State& state) { return worse_flow_error(state, trial.scenario(state.time())); },
        {0.0, 0.0, 0.02}};
    ControlScore pressure{PlaceSignal{outlet},
                          {.min = trial.scenario({}).set_point, .tolerance = 2.0 * pressure_band}};
    ControlScore bypassing{[](const State& state) { return state.setting(bypass); }, {.max = 0.0}};
    Logger logger{trial.seed + 1};
    Figures figures;
    simulation.run(account, shown, flows, pressure, bypassing, [&](const Step& step) {
        const State& state = step.state;
        *wear = std::min(state.time() / trial.wears_out, 1.0);
        if (series && step.is_report_time) {
            series->add_row({state.time().count(), state.pressure(inlet), state.pressure(outlet),
                             state.flow(trapani_valve), state.flow(casa_santa_valve),
                             state.flow(turbine), state.setting(bypass),
                             state.setting(trapani_valve), state.setting(casa_santa_valve),
                             state.setting(turbine), account.power() / 1000.0, state.flow(bypass),
                             state.pressure(casa_santa), state.flow(users_meter)});
        }
        if (std::fmod((state.time() - settling).count(), logging_step.count()) == 0.0) {
            log(figures.records.emplace_back(logger.read(state, account.power())),
                simulation.controller(id));
        }
    });
    study::require_converged(simulation);
    if (series) {
        series->finish();
    }
    shown.conclude(simulation);
    return {account.energy_kwh(),        simulation.controller(id).moves() - first_moves,
            flows.mean_error(),          flows.violation_share(),
            pressure.violation_share(),  pressure.mean(),
            bypassing.violation_share(), std::move(figures.records)};
}

}  // namespace

Figures run_pid(const Trial& trial, const PidTuning& tuning) {
    return operate(trial, PidLogic{trial.scenario, tuning, trial.control_step, trial.seed},
                   [](const Record&, PidLogic&) {});
}

Figures run_twin(const Trial& trial, const StationCalibrator& calibrator, TwinTuning tuning,
                 std::optional<CalibratorOptions> schedule) {
    StationOptions options = calibrator.options();
    options.calibrator = schedule.value_or(options.calibrator);
    StationCalibrator fresh{calibrator.model(), options};
    return operate(trial,
                   TwinLogic{trial.scenario, calibrator, tuning, trial.control_step, trial.seed},
                   [&](const Record& record, TwinLogic& logic) {
                       if (schedule) {
                           fresh.add(record, logic.twin());
                       }
                   });
}

TunedPid tune_pid(const Trial& trial) {
    std::map<PidTuning, Figures> tried;
    PidTuning best;
    // Returns whether one of them is better.
    const auto try_out = [&](std::vector<PidTuning> candidates) {
        std::erase_if(candidates, [&](const PidTuning& tuning) { return tried.contains(tuning); });
        const std::vector<Figures> runs = study::in_parallel(
            candidates, [&](const PidTuning& tuning) { return run_pid(trial, tuning); });
        const PidTuning before = best;
        for (std::size_t index = 0; index < runs.size(); ++index) {
            tried[candidates[index]] = runs[index];
            if (runs[index].moves < tried.at(best).moves &&
                runs[index].violations() <= tried.at({}).violations()) {
                best = candidates[index];
            }
        }
        return best != before;
    };
    std::vector<PidTuning> multiples;
    for (const double factor : {1.0, 1.5, 2.0, 2.5, 3.0, 4.0}) {
        multiples.push_back(
            {factor * best.trapani, factor * best.casa_santa, factor * best.pressure});
    }
    try_out(multiples);
    for (bool has_improved = true; has_improved;) {
        has_improved = false;
        for (const auto& [figure, factor] : {std::pair{&PidTuning::pressure, 1.25},
                                             {&PidTuning::casa_santa, 1.25},
                                             {&PidTuning::trapani, 1.25},
                                             {&PidTuning::proportional, 2.0}}) {
            std::vector<PidTuning> neighbours(2, best);
            neighbours[0].*figure *= factor;
            neighbours[1].*figure /= factor;
            has_improved = try_out(neighbours) || has_improved;
        }
    }
    return {best, tried.at(best), tried.at({}), tried.size()};
}

TwinTuning tune_twin(const Trial& trial, const StationCalibrator& calibrator,
                     const Figures& rival) {
    const std::vector<TwinTuning> tunings{{},          {0.01, 0.1}, {0.02, 0.3},
                                          {0.02, 0.1}, {0.04, 0.3}, {0.04, 0.1}};
    const std::vector<Figures> runs = study::in_parallel(
        tunings, [&](TwinTuning tuning) { return run_twin(trial, calibrator, tuning); });
    std::size_t best = 0;
    for (std::size_t index = 1; index < runs.size(); ++index) {
        const Figures& run = runs[index];
        if (run.moves < runs[best].moves && run.violations() <= rival.violations() &&
            run.kwh >= 0.999 * rival.kwh) {
            best = index;
        }
    }
    return tunings[best];
}

}  // namespace station
