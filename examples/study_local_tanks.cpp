// Supply under growing peak demands, with and without private tanks, after Berardi et al. (2014).
// See docs/local-tanks.md.

#include <fmt/format.h>

#include <headrace/headrace.hpp>

#include "data/hill_town.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)
using study::Json;
using study::Path;

constexpr double service_pressure = 25.0;  // m

/// Each demand is multiplied by a factor that runs from 1 at its lowest hour to `peak_factor` at
/// its highest.
Model with_higher_peaks(Model model, double peak_factor) {
    const auto first_copy =
        static_cast<std::uint32_t>(model.patterns.size());  // heads and prices keep the originals
    model.add_pattern("constant demand", {1.0});
    for (std::uint32_t original = 0; original <= first_copy; ++original) {
        std::vector<double> factors = model.patterns[original].factors;
        const auto [low, high] = std::ranges::minmax(factors);
        for (double& factor : factors) {
            factor *= std::lerp(1.0, peak_factor, high > low ? (factor - low) / (high - low) : 1.0);
        }
        model.add_pattern(model.patterns[original].id + " with higher peaks", factors);
    }
    for (Node& node : model.nodes) {
        auto* junction = std::get_if<Junction>(&node.element);
        for (Demand& demand : junction != nullptr ? junction->demands : std::span<Demand>{}) {
            const PatternId own = demand.pattern.value_or(
                model.options.demand.default_pattern.value_or(PatternId{first_copy}));
            demand.pattern = demand.base > 0.0 ? PatternId{first_copy + 1 + own.index} : own;
        }
    }
    return model;
}

struct Outcome {
    double requested = 0.0;        // m³
    double unsupplied = 0.0;       // m³
    double balance_error = 0.0;    // relative
    double lowest_pressure = 0.0;  // m, at a junction with a demand
    std::vector<double> hourly{};  // m³ unsupplied
};

Outcome run(const Network& network, study::Page* page = nullptr) {
    ExtendedPeriod simulation{network};
    SupplyAccount supply{network};
    const study::Showcase shown{page, "local tanks, at the highest peak factor", network};
    Outcome outcome{.lowest_pressure = std::numeric_limits<double>::max()};
    const auto watch_pressure = [&](const Step& step) {
        for (NodeId node; node.index < network.node_count(); ++node.index) {
            if (step.state.requested_demand(node) > 0.0) {
                outcome.lowest_pressure =
                    std::min(outcome.lowest_pressure, step.state.pressure(node).value_or(0.0));
            }
        }
    };
    for (Seconds time{}; time < network.model().options.time.duration;) {
        time += std::chrono::hours{1};
        simulation.run_until(time, supply, watch_pressure, shown);
        outcome.hourly.push_back(supply.total().unsupplied() -
                                 std::exchange(outcome.unsupplied, supply.total().unsupplied()));
    }
    study::require_converged(simulation);
    shown.conclude(simulation);
    outcome.requested = supply.total().requested;
    outcome.balance_error = simulation.summary().balance.relative_error();
    return outcome;
}

Json compare(const Model& original, double peak_factor, std::uint64_t seed, const Path& out,
             study::Page& page) {
    Model model = with_higher_peaks(original, peak_factor);
    model.options.demand.pressure_driven = false;
    const Network fixed_demands{model};
    const Outcome dda = run(fixed_demands);
    model.options.demand.pressure_driven = true;
    model.options.demand.limits = {0.0, service_pressure};
    model.options.demand.exponent = 0.5;
    const Outcome wagner = run(Network{model});

    std::vector<Outcome> tanks;
    Json by_filling;
    double mean = 0.0;
    double balance_error = std::max(dda.balance_error, wagner.balance_error);
    for (std::uint64_t filling = 0; filling < 3; ++filling) {
        const Outcome& one = tanks.emplace_back(
            run(with_local_tanks(fixed_demands, {.service_pressure = service_pressure,
                                                 .initial_fill = std::nullopt,
                                                 .seed = 3 * seed + filling}),
                &page));
        by_filling.push_back(one.unsupplied);
        mean += one.unsupplied / 3.0;
        balance_error = std::max(balance_error, one.balance_error);
    }

    const Path file = out / fmt::format("unsupplied_{:.1f}.csv", peak_factor);
    CsvTable series{file,
                    {"hour", "dda_m3", "wagner_m3", "tanks_1_m3", "tanks_2_m3", "tanks_3_m3"}};
    double peak_wagner = 0.0;
    double peak_tanks = 0.0;
    for (std::size_t hour = 0; hour < wagner.hourly.size(); ++hour) {
        series.add_row({static_cast<double>(hour), dda.hourly[hour], wagner.hourly[hour],
                        tanks[0].hourly[hour], tanks[1].hourly[hour], tanks[2].hourly[hour]});
        if (hour % 24 >= 10) {  // the paper's peak hours
            peak_wagner += wagner.hourly[hour];
            peak_tanks +=
                (tanks[0].hourly[hour] + tanks[1].hourly[hour] + tanks[2].hourly[hour]) / 3.0;
        }
    }
    series.finish();
    const std::chrono::hours hour{1};
    page.plots.push_back({fmt::format("Unsupplied at a peak factor of {:.1f}", peak_factor),
                          "hour",
                          "m³",
                          {study::line_from(file, "wagner_m3", "Wagner's law", hour),
                           study::line_from(file, "tanks_1_m3", "local tanks", hour)}});
    return {{"peak_factor", peak_factor},
            {"unsupplied_wagner_m3", wagner.unsupplied},
            {"unsupplied_tanks_m3", mean},
            {"volume_balance_error", balance_error},
            {"unsupplied_by_filling_m3", by_filling},
            {"peak_hour_ratio", peak_wagner > 0.0 ? Json(peak_tanks / peak_wagner) : Json()},
            {"requested_m3", wagner.requested},
            {"lowest_pressure_dda_m", dda.lowest_pressure}};
}

}  // namespace

int main(int argc, char** argv) {
    Path file;
    std::uint64_t seed = 1;
    std::uint64_t hours = 0;
    return study::run(
        argc, argv, "Supply with private tanks (Berardi et al. 2014).",
        {{"--network", &file, "An EPANET file, instead of the bundled synthetic town"},
         {"--seed", &seed, "Of the initial fillings"},
         {"--hours", &hours, "To simulate; by default the file's duration, or 24 if it has none"}},
        [&](const Path& out, study::Page& page) {
            Model model = (file.empty() ? parse_inp(hill_town) : read_inp(file)).model();
            Seconds& duration = model.options.time.duration;
            if (hours > 0 || duration == Seconds{}) {
                duration = Seconds{3600.0 * static_cast<double>(hours > 0 ? hours : 24)};
            }
            Json summary{
                {"network", file.empty() ? "synthetic hill town" : file.filename().string()},
                {"hours", duration.count() / 3600.0}};
            for (const double peak_factor : {1.0, 1.2, 1.4, 1.6}) {
                summary["table"].push_back(compare(model, peak_factor, seed, out, page));
            }
            return summary;
        });
}
