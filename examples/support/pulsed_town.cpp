#include "pulsed_town.hpp"

#include <headrace/control/demand_feed.hpp>
#include <headrace/control/lc2.hpp>
#include <headrace/io/csv_table.hpp>
#include <headrace/io/inp.hpp>
#include <headrace/simulate/control_score.hpp>
#include <networks.hpp>
#include <numeric>

namespace creaco {
namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

constexpr NodeId critical_node{0};
constexpr NodeId source{26};
constexpr LinkId valve{31};
constexpr PowerLawValve needle{.diameter = 0.3, .c1 = 1.5, .c2 = 2.8};
constexpr Seconds warm_up = 1h;
constexpr double seepage = 9.4e-9;      // m/s
constexpr double youngs_modulus = 3e9;  // Pa, of PVC
constexpr double wall_share = 0.06;     // thickness over diameter, in every pipe

/// The file's hourly factors are joined by straight lines, in steps of three minutes from `start`
/// o'clock. With no start, it is the peak hour for ever.
Model town(const Inputs& inputs, std::optional<Seconds> start) {
    Model model = parse_inp(creaco_town).model();
    model.options.constants = {};  // the paper's, and not EPANET's
    model.options.solver = {};
    model.options.time = {.duration = warm_up + 24h,
                          .hydraulic_step = slow_step,
                          .pattern_step = slow_step,
                          .report_step = slow_step};
    const std::vector<double> hourly = model.patterns.at(0).factors;
    std::vector<double>& factors = model.patterns[0].factors;
    factors.assign(static_cast<std::size_t>(24h / slow_step), inputs.peak_factor);
    for (std::size_t step = 0; start && step < factors.size(); ++step) {
        const double hour = (*start + (static_cast<double>(step) + 0.5) * slow_step) / 1h;
        const auto whole = static_cast<std::size_t>(hour);
        factors[step] =
            std::lerp(hourly.at(whole % 24), hourly.at((whole + 1) % 24), hour - std::floor(hour));
    }
    model[source].element =
        Reservoir{.head = inputs.source_head, .depth = inputs.source_head - 35.0};
    for (LinkId link; link != valve; ++link.index) {
        std::get<Pipe>(model[link].element).seepage = seepage;
    }
    return model;
}

/// With the valve where the mean demand needs it, so that the warm-up has little to do.
Network with_valve(Model model) {
    model[valve].element = CustomLink{.law = needle};
    Network network{model};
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
Transient unsteady(const Network& network, const Inputs& inputs) {
    TransientOptions options{.time_step = 25ms,
                             .wave_speed = wave_speed(1.0, {youngs_modulus, wall_share}),
                             .friction = FrictionPolicy::unsteady,
                             .unsteady_coefficient = inputs.unsteady_coefficient,
                             .follow_patterns = true,
                             .report_step = 1s};
    for (LinkId link; inputs.has_coefficient_per_pipe && link != valve; ++link.index) {
        const double diameter = std::get<Pipe>(network[link].element).diameter;
        options.unsteady_coefficients[link] =
            std::lerp(0.005, 0.009, std::log(0.45 / diameter) / std::log(4.5));
    }
    return Transient{network, options};
}

/// A demand source whose clock is ahead of the engine's.
struct LaterPulses {
    PulseDemand pulses;
    Seconds lead;

    [[nodiscard]] std::span<const NodeId> nodes() const { return pulses.nodes(); }
    [[nodiscard]] std::span<const double> mean_demands(Seconds from, Seconds to) {
        return pulses.mean_demands(from + lead, to + lead);
    }
};

double leakage_in(const State& state) {
    double leakage = 0.0;
    for (NodeId node; node != source; ++node.index) {
        leakage += state.leak_flow(node);
    }
    return leakage;
}

/// The same demands and the same controller, under either engine.
template <class Engine>
Outcome run(Engine engine, const Case& what, const Month& month, study::Page& page) {
    if (what.pulse_step) {
        engine.add(
            DemandFeed{what.peak_hours > 0
                           ? LaterPulses{PulseDemand{engine.network(), {.seed = month.seed}}, {}}
                           : LaterPulses{month.two_days(), 24h - warm_up},
                       *what.pulse_step});
    }
    if (what.control_step) {
        engine.add(Lc2{{.actuator = {.link = valve, .speed = 1.0 / 300.0, .min = 0.05},
                        .valve = needle,
                        .pressure = {.place = critical_node, .averaged = true},
                        .set_point = set_point,
                        .period = *what.control_step}});
    }
    const study::Showcase shown{what.is_shown ? &page : nullptr,
                                what.name,
                                engine.network(),
                                {.nodes = {critical_node}, .links = {valve}}};
    engine.run_until(warm_up, shown);

    const auto closure = [&](const State& state) {
        return what.control_step ? 1.0 - state.setting(valve) : 0.0;
    };
    const auto supply = [](const State& state) { return -state.demand(source); };
    CsvTable series{page.folder / (what.name + ".csv"),
                    {"time_s", "pressure_m", "valve_closure", "supply_m3s", "leakage_m3s"}};
    Outcome outcome{.lowest = HUGE_VAL, .highest = -HUGE_VAL};
    for (std::size_t hour = 0; hour < (what.peak_hours > 0 ? what.peak_hours : 24); ++hour) {
        ControlScore pressure{PlaceSignal{critical_node}, {set_point, set_point}};
        ControlScore setting{closure};
        ControlScore supplied{supply};
        ControlScore leaked{leakage_in};
        for (ControlScore* score : {&pressure, &setting, &supplied, &leaked}) {
            (*score)(engine.current());
        }
        engine.run_until(
            warm_up + Seconds{1h} * (hour + 1), pressure, setting, supplied, leaked, shown,
            [&](const Step& step) {
                const State& state = step.state;
                if (step.is_report_time && (hour == 0 || what.peak_hours == 0)) {
                    series.add_row({(state.time() - warm_up).count(), state.pressure(critical_node),
                                    closure(state), supply(state), leakage_in(state)});
                }
            });
        outcome.errors.push_back(pressure.mean_error());
        outcome.travels.push_back(setting.travel());
        outcome.lowest = std::min(outcome.lowest, pressure.lowest());
        outcome.highest = std::max(outcome.highest, pressure.highest());
        outcome.supplied += 3600.0 * supplied.mean();
        outcome.leaked += 3600.0 * leaked.mean();
    }
    study::require_converged(engine);
    series.finish();
    shown.conclude(engine);
    return outcome;
}

}  // namespace

Month::Month(std::uint64_t pulse_seed)
    : seed(pulse_seed),
      network(town({}, Seconds{})),
      independent_volumes(month_days),
      volumes(month_days) {
    const auto by_node = PulseDemand{network, {.seed = seed}}.daily_volumes(month_days);
    order = rank_correlated_order(by_node, 1.0, seed);
    for (std::size_t node = 0; node < by_node.size(); ++node) {
        for (std::size_t day = 0; day < month_days; ++day) {
            independent_volumes[day] += by_node[node][day];
            volumes[day] += by_node[node][order[node][day]];
        }
    }
    const double mean = std::reduce(volumes.begin(), volumes.end()) / month_days;
    chosen_day = static_cast<std::size_t>(
        std::ranges::min_element(volumes, {},
                                 [&](double volume) { return std::abs(volume - mean); }) -
        volumes.begin());
}

PulseDemand Month::two_days() const {
    std::vector<std::vector<std::size_t>> days;
    days.reserve(order.size());
    for (const std::vector<std::size_t>& own : order) {
        days.push_back({own[(chosen_day + month_days - 1) % month_days], own[chosen_day]});
    }
    PulseDemand pulses{network, {.seed = seed}};
    pulses.reorder_days(std::move(days));
    return pulses;
}

Outcome simulate(const Case& what, const Month& month, study::Page& page) {
    const Model model =
        town(what.inputs, what.peak_hours > 0 ? std::nullopt : std::optional{24h - warm_up});
    const Network network = what.control_step ? with_valve(model) : Network{model};
    return what.is_unsteady ? run(unsteady(network, what.inputs), what, month, page)
                            : run(ExtendedPeriod{network}, what, month, page);
}

}  // namespace creaco
