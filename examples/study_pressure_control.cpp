// Remote real-time pressure control under pulse demands, after Creaco et al. (2017).
// See docs/study-pressure-control.md.

#include <fmt/format.h>

#include <headrace/headrace.hpp>
#include <numeric>

#include "data/creaco_assumed.hpp"
#include "data/creaco_town.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::Json;
using study::Path;

constexpr NodeId critical_node{0};
constexpr NodeId source{26};
constexpr LinkId valve{31};
constexpr PowerLawValve needle{.diameter = 0.3, .c1 = 1.5, .c2 = 2.8};
constexpr double set_point = 25.0;  // m
constexpr Seconds warm_up = 1h;
constexpr Seconds slow_step = 180s;

/// `factor(time)` multiplies the demands, in steps of three minutes that repeat daily.
Network town(const std::function<double(Seconds)>& factor, bool with_valve) {
    Model model;
    model.options.head_loss = HeadLossFormula::chezy_manning;
    model.options.time = {.duration = warm_up + 24h,
                          .hydraulic_step = slow_step,
                          .pattern_step = slow_step,
                          .report_step = slow_step};
    std::vector<double> factors(static_cast<std::size_t>(24h / slow_step));
    for (std::size_t step = 0; step < factors.size(); ++step) {
        factors[step] = factor((static_cast<double>(step) + 0.5) * slow_step);
    }
    model.options.demand.default_pattern = model.add_pattern("day", factors);
    for (const double demand : creaco::demands) {
        model.add_junction(std::to_string(model.nodes.size() + 1),
                           {.demands = {{.base = demand / 1000.0}}});
    }
    model.add_reservoir(
        "27", {.head = creaco::assumed::source_head, .depth = creaco::assumed::source_head - 35.0});
    for (const auto& [from, to, length, diameter] : creaco::pipes) {
        model.add_pipe(fmt::format("{}-{}", from, to), {from - 1}, {to - 1},
                       {.length = length,
                        .diameter = diameter / 1000.0,
                        .roughness = creaco::manning_n,
                        .seepage = creaco::seepage});
    }
    if (with_valve) {
        model.add_link("valve", {25}, {19}, {.law = needle});
    } else {
        model.add_pipe("26-20", {25}, {19},
                       {.length = 9.6, .diameter = 0.45, .roughness = creaco::manning_n});
    }
    return Network{model};
}

/// Runs begin an hour before midnight.
double daily_factor(Seconds time) {
    const auto& factors = creaco::assumed::hourly_factors;
    const double hour = (time + 24h - warm_up) / 1h;
    const auto whole = static_cast<std::size_t>(hour);
    return std::lerp(factors.at(whole % 24), factors.at((whole + 1) % 24), hour - std::floor(hour));
}

/// With the valve where the mean demand needs it, so that the warm-up has little to do.
Network at_set_point(Network network) {
    SteadySolver solver{network};
    State state{network};
    double shut = 0.05;
    double open = 1.0;
    while (open - shut > 1e-4) {
        const double opening = 0.5 * (shut + open);
        state.apply({valve, opening});
        const bool enough =
            solver.solve(state).converged() && state.pressure(critical_node) > set_point;
        (enough ? open : shut) = opening;
    }
    network.apply(SetSetting{valve, open});
    return network;
}

/// A wave moves 10 m per step, which is the length of the paper's reaches.
Transient unsteady(const Network& network) {
    return Transient{network,
                     {.time_step = 25ms,
                      .wave_speed = wave_speed(1.0, {creaco::youngs_modulus, creaco::wall_share}),
                      .friction = FrictionPolicy::unsteady,
                      .follow_patterns = true,
                      .report_step = 1s}};
}

Lc2 controller(Seconds period) {
    return Lc2{{.actuator = {.link = valve, .speed = 1.0 / 300.0, .min = 0.05},
                .valve = needle,
                .pressure = {.place = critical_node, .averaged = true},
                .set_point = set_point,
                .period = period}};
}

struct Case {
    std::string name;
    std::optional<Seconds> pulse_step;    ///< none: mean demands
    std::optional<Seconds> control_step;  ///< none: there is no valve
    std::size_t hours = 24;
    Seconds series_length = 24h;
};

/// Statistics and a series of what follows the warm-up. Each step stands until the next.
class Recorder {
public:
    Recorder(const Path& out, Case what)
        : case_(std::move(what)),
          series_(out / (case_.name + ".csv"),
                  {"time_s", "pressure_m", "valve_closure", "supply_m3s", "leakage_m3s"}),
          errors_(case_.hours),
          travels_(case_.hours) {}

    void operator()(const Step& step) {
        const State& state = step.state;
        const Seconds time = state.time() - warm_up;
        if (time < -1ms) {
            return;
        }
        Sample now{time, state.pressure(critical_node).value_or(0.0),
                   case_.control_step ? 1.0 - state.setting(valve) : 0.0, -state.demand(source)};
        for (NodeId node; node != source; ++node.index) {
            now.leakage += state.leak_flow(node);
        }
        const Sample last = std::exchange(last_, now).value_or(now);
        const Seconds length = time - last.time;
        const auto hour = static_cast<std::size_t>(last.time / 1h);
        errors_.at(hour) += std::abs(last.pressure - set_point) * (length / 1h);
        travels_.at(hour) += std::abs(now.closure - last.closure);
        supplied_ += last.supply * length.count();
        leaked_ += last.leakage * length.count();
        lowest_ = std::min(lowest_, now.pressure);
        highest_ = std::max(highest_, now.pressure);
        if (step.is_report_time && time <= case_.series_length) {
            series_.add_row({time.count(), now.pressure, now.closure, now.supply, now.leakage});
        }
    }

    /// As in the paper's table, travel is that of one hour.
    Json finish() {
        series_.finish();
        const auto mean = [](const std::vector<double>& hourly) {
            return std::reduce(hourly.begin(), hourly.end()) / static_cast<double>(hourly.size());
        };
        const auto range = [](const std::vector<double>& hourly) {
            return Json{std::ranges::min(hourly), std::ranges::max(hourly)};
        };
        return {{"mean_abs_error_m", mean(errors_)},       {"total_travel", mean(travels_)},
                {"hourly_error_range_m", range(errors_)},  {"hourly_travel_range", range(travels_)},
                {"pressure_range_m", {lowest_, highest_}}, {"leakage_m3", leaked_},
                {"leakage_share", leaked_ / supplied_}};
    }

private:
    struct Sample {
        Seconds time;
        double pressure, closure, supply;
        double leakage = 0.0;
    };

    Case case_;
    CsvTable series_;
    std::optional<Sample> last_;
    std::vector<double> errors_, travels_;  // by hour
    double supplied_ = 0.0, leaked_ = 0.0;  // m³
    double lowest_ = std::numeric_limits<double>::max();
    double highest_ = std::numeric_limits<double>::lowest();
};

/// The same demands and the same controller, under either engine.
template <class Engine>
Json record(Engine engine, const Case& what, std::uint64_t seed, const Path& out,
            study::Page* page = nullptr) {
    if (what.pulse_step) {
        engine.add(DemandFeed{PulseDemand{engine.network(), {.seed = seed}}, *what.pulse_step});
    }
    if (what.control_step) {
        engine.add(controller(*what.control_step));
    }
    Recorder recorder{out, what};
    const study::Showcase shown{
        page, what.name, engine.network(), {.nodes = {critical_node}, .links = {valve}}};
    engine.run_until(warm_up + Seconds{1h} * static_cast<double>(what.hours), recorder, shown);
    study::require_converged(engine);
    shown.conclude(engine);
    return recorder.finish();
}

/// One hour is a small sample: its error differs from the next hour's by some 15 %.
Json control_steps(std::uint64_t seed, std::size_t hours, const Path& out, study::Page& page) {
    if (hours < 1 || hours > 10000) {
        throw std::invalid_argument("--hours must be from 1 to 10000");
    }
    const Network network =
        at_set_point(town([](Seconds) { return creaco::assumed::peak_factor; }, true));
    std::vector<std::function<Json()>> cases;
    for (const Seconds step : {3s, 20s, 60s, 180s, 300s, 600s}) {
        cases.emplace_back([&, step] {
            Json row{{"control_step_s", step.count()}};
            row.update(record(unsteady(network),
                              {fmt::format("peak_hour_{}s", step.count()), 1s, step, hours, 1h},
                              seed, out, step == slow_step ? &page : nullptr));
            return row;
        });
    }
    Json table = study::in_parallel(cases);
    for (const auto& [title, column, unit] :
         {std::tuple{"Pressure at the critical node", "pressure_m", "m"},
          {"Closure of the valve", "valve_closure", "share"}}) {
        page.plots.push_back(
            {title,
             "time (min)",
             unit,
             {study::line_from(out / "peak_hour_3s.csv", column, "control every 3 s", 1min),
              study::line_from(out / "peak_hour_180s.csv", column, "every 180 s", 1min)}});
    }
    return table;
}

Json whole_day(std::uint64_t seed, const Path& out) {
    const Network open = town(daily_factor, false);
    const Network controlled = at_set_point(town(daily_factor, true));
    const auto results = study::in_parallel({
        [&] { return record(unsteady(open), {"day_no_control", 1s, std::nullopt}, seed, out); },
        [&] { return record(unsteady(controlled), {"day_unsteady", 1s, slow_step}, seed, out); },
        [&] {
            return record(ExtendedPeriod{controlled}, {"day_eps1", std::nullopt, slow_step}, seed,
                          out);
        },
        [&] {
            return record(ExtendedPeriod{controlled}, {"day_eps2", slow_step, slow_step}, seed,
                          out);
        },
    });
    Json day{{"no_control", results[0]},
             {"unsteady", results[1]},
             {"eps1", results[2]},
             {"eps2", results[3]}};
    for (Json& result : day) {
        result["leakage_saved_m3"] =
            results[0].at("leakage_m3").get<double>() - result.at("leakage_m3").get<double>();
    }
    return day;
}

}  // namespace

int main(int argc, char** argv) {
    std::uint64_t seed = 1;
    std::uint64_t hours = 24;
    bool day = false;
    return study::run(
        argc, argv, "Real-time pressure control under pulse demands (Creaco et al. 2017).",
        {{"--seed", &seed, "Of the demand pulses"},
         {"--hours", &hours, "How many peak hours the table is the mean of; 24 by default"},
         {"--day", &day, "Also compare 24 hours of no control, unsteady flow, EPS1 and EPS2"}},
        [&](const Path& out, study::Page& page) {
            const Json uncontrolled = record(ExtendedPeriod{town(daily_factor, false)},
                                             {"day_mean_demands", {}, {}}, seed, out);
            Json summary{{"seed", seed},
                         {"assumed", "source head and demand pattern"},
                         {"leakage_share_without_control", uncontrolled.at("leakage_share")},
                         {"table", control_steps(seed, hours, out, page)}};
            if (day) {
                summary["day"] = whole_day(seed, out);
            }
            return summary;
        });
}
