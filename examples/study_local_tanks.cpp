// Supply under growing peak demands, with and without private tanks, after Berardi et al. (2014).
// See docs/study-local-tanks.md.

#include <fmt/format.h>

#include <headrace/demand/local_tanks.hpp>
#include <headrace/io/csv_table.hpp>
#include <headrace/io/inp.hpp>
#include <headrace/simulate/supply_account.hpp>
#include <networks.hpp>
#include <numeric>
#include <sstream>

#include "support/study.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)
using study::fixed;
using study::Json;
using study::Path;

constexpr double service_pressure = 25.0;  // m
constexpr std::array peak_factors{1.0, 1.2, 1.4, 1.6};
constexpr Seconds one_hour{3600.0};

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

/// The hill town with pipes so wide that demand hardly moves a pressure, and a source so low that
/// its upper streets are always short.
Model with_standing_shortage(Model model) {
    for (Link& link : model.links) {
        std::get<Pipe>(link.element).diameter *= 3.0;
    }
    std::get<Reservoir>(model[Network{model}.node("Spring")].element).head -= 20.0;
    return model;
}

/// By junction and hour.
using Hourly = std::vector<std::vector<double>>;

struct Outcome {
    double requested = 0.0;               // m³
    double balance_error = 0.0;           // relative
    double lowest_pressure = 0.0;         // m, at a junction with a demand
    std::vector<double> unsupplied{};     // m³, by hour
    std::vector<double> short_by_node{};  // m³
    Hourly delivered{}, stored{};         // m³

    [[nodiscard]] double total() const { return std::reduce(unsupplied.begin(), unsupplied.end()); }
    /// From 10 to 24 o'clock, the paper's peak hours.
    [[nodiscard]] double in_peak_hours() const {
        double sum = 0.0;
        for (std::size_t hour = 0; hour < unsupplied.size(); ++hour) {
            sum += hour % 24 >= 10 ? unsupplied[hour] : 0.0;
        }
        return sum;
    }
};

Outcome run(const Network& network, study::Page* page = nullptr) {
    ExtendedPeriod simulation{network};
    SupplyAccount supply{network};
    const study::Showcase shown{page, "local tanks, at the highest peak factor", network};
    const std::size_t nodes = network.node_count();
    Outcome outcome{.lowest_pressure = std::numeric_limits<double>::max(),
                    .delivered = Hourly(nodes),
                    .stored = Hourly(nodes)};
    const auto watch_pressure = [&](const Step& step) {
        for (NodeId node; node.index < nodes; ++node.index) {
            if (step.state.requested_demand(node) > 0.0) {
                outcome.lowest_pressure =
                    std::min(outcome.lowest_pressure, step.state.pressure(node).value_or(0.0));
            }
        }
    };
    for (Seconds time{}; time < network.model().options.time.duration; time += one_hour) {
        const SupplyAccount before = supply;
        for (NodeId node; node.index < nodes; ++node.index) {
            outcome.stored[node.index].push_back(simulation.state().local_volume(node));
        }
        simulation.run_until(time + one_hour, supply, watch_pressure, shown);
        outcome.unsupplied.push_back(supply.total().unsupplied() - before.total().unsupplied());
        for (NodeId node; node.index < nodes; ++node.index) {
            outcome.delivered[node.index].push_back(supply.at(node).delivered -
                                                    before.at(node).delivered);
        }
    }
    study::require_converged(simulation);
    shown.conclude(simulation);
    for (NodeId node; node.index < nodes; ++node.index) {
        outcome.short_by_node.push_back(supply.at(node).unsupplied());
    }
    outcome.requested = supply.total().requested;
    outcome.balance_error = simulation.summary().balance.relative_error();
    return outcome;
}

/// One network at one peak factor, under each model of demand.
struct Comparison {
    double peak_factor = 1.0;
    Outcome dda{}, wagner{};
    std::vector<Outcome> tanks{};  // by initial filling
    Outcome unenlarged{};          // with the tanks and orifices of a peak factor of 1
    Outcome doubled{};             // with twice the storage

    [[nodiscard]] std::optional<double> ratio(std::span<const Outcome> runs) const {
        double sum = 0.0;
        for (const Outcome& each : runs) {
            sum += each.in_peak_hours() / static_cast<double>(runs.size());
        }
        return wagner.in_peak_hours() > 0.0 ? std::optional{sum / wagner.in_peak_hours()}
                                            : std::nullopt;
    }
};

Comparison compare(const Model& original, double peak_factor, std::uint64_t seed,
                   study::Page* page) {
    Model model = with_higher_peaks(original, peak_factor);
    model.options.demand.pressure_driven = false;
    const Network fixed_demands{model};
    Comparison found{peak_factor, run(fixed_demands)};
    LocalTankRule rule{.service_pressure = service_pressure, .initial_fill = std::nullopt};
    for (const std::uint64_t filling : {0U, 1U, 2U}) {
        rule.seed = 3 * seed + filling;
        found.tanks.push_back(run(with_local_tanks(fixed_demands, rule), page));
    }
    Model unenlarged = with_local_tanks(Network{original}, rule).model();
    unenlarged.options.demand.pressure_driven = false;
    found.unenlarged = run(Network{with_higher_peaks(unenlarged, peak_factor)});
    rule.storage_time *= 2.0;
    found.doubled = run(with_local_tanks(fixed_demands, rule));
    model.options.demand.pressure_driven = true;
    model.options.demand.limits = {0.0, service_pressure};
    model.options.demand.exponent = 0.5;
    found.wagner = run(Network{model});
    return found;
}

/// Returns the rows of the summary.
Json tabulate(const std::string& name, const std::vector<Comparison>& cases, study::Page& page) {
    TextTable table{name,
                    {"Peak factor"},
                    {{"Lowest pressure under Wagner's law (m)"},
                     {"Unsupplied, Wagner (m³)"},
                     {"Unsupplied, tanks, three fillings (m³)"},
                     {"Tanks over Wagner from 10 to 24 h"},
                     {"The same in the paper, for its C-Town", "0.70", "0.65", "0.60", "0.50"},
                     {"With tanks and orifices that do not grow with the peak"},
                     {"With four hours of storage"}}};
    const auto as_json = [](std::optional<double> ratio) { return ratio ? Json(*ratio) : Json(); };
    Json rows;
    for (const Comparison& each : cases) {
        const std::vector<double> totals{each.tanks[0].total(), each.tanks[1].total(),
                                         each.tanks[2].total()};
        const std::array ratios{each.ratio(each.tanks), each.ratio({&each.unenlarged, 1}),
                                each.ratio({&each.doubled, 1})};
        table.columns.push_back(fixed(each.peak_factor, 1));
        table.rows[0].push_back(fixed(each.wagner.lowest_pressure, 1));
        table.rows[1].push_back(fixed(each.wagner.total(), 1));
        table.rows[2].push_back(fixed(std::ranges::min(totals), 1) + "–" +
                                fixed(std::ranges::max(totals), 1));
        for (const auto& [row, ratio] :
             {std::pair{3U, ratios[0]}, {5U, ratios[1]}, {6U, ratios[2]}}) {
            table.rows[row].push_back(ratio ? fixed(*ratio, 2) : "");
        }
        rows.push_back(
            {{"peak_factor", each.peak_factor},
             {"unsupplied_wagner_m3", each.wagner.total()},
             {"unsupplied_tanks_m3", std::reduce(totals.begin(), totals.end()) / 3.0},
             {"volume_balance_error",
              std::max({each.dda.balance_error, each.wagner.balance_error,
                        std::ranges::max(each.tanks, {}, &Outcome::balance_error).balance_error})},
             {"unsupplied_by_filling_m3", totals},
             {"peak_hour_ratio", as_json(ratios[0])},
             {"requested_m3", each.wagner.requested},
             {"lowest_pressure_dda_m", each.dda.lowest_pressure},
             {"unenlarged_ratio", as_json(ratios[1])},
             {"doubled_storage_ratio", as_json(ratios[2])}});
    }
    page.tables.push_back(table);
    return rows;
}

/// Of the first day.
PlotLine by_hour(std::string name, const std::vector<double>& values, double scale = 1.0) {
    PlotLine line{std::move(name)};
    for (std::size_t hour = 0; hour < std::min<std::size_t>(values.size(), 24); ++hour) {
        line.points.push_back({static_cast<double>(hour), scale * values[hour]});
    }
    return line;
}

void draw_shortfalls(const std::vector<Comparison>& cases, study::Page& page) {
    std::vector<Plot> panels;
    for (const Comparison& each : cases) {
        Plot& plot = panels.emplace_back(
            Plot{fmt::format("Fig. 3: unsupplied at a peak factor of {:.1f}", each.peak_factor),
                 "hour",
                 "m³ an hour",
                 {by_hour("Wagner's law", each.wagner.unsupplied)}});
        for (const Outcome& tanks : each.tanks) {
            plot.lines.push_back(
                by_hour(fmt::format("tanks, filling {}", plot.lines.size()), tanks.unsupplied));
        }
        CsvTable series{page.folder / fmt::format("unsupplied_{:.1f}.csv", each.peak_factor),
                        {"hour", "dda_m3", "wagner_m3", "tanks_1_m3", "tanks_2_m3", "tanks_3_m3"}};
        for (std::size_t hour = 0; hour < each.wagner.unsupplied.size(); ++hour) {
            series.add_row({static_cast<double>(hour), each.dda.unsupplied[hour],
                            each.wagner.unsupplied[hour], each.tanks[0].unsupplied[hour],
                            each.tanks[1].unsupplied[hour], each.tanks[2].unsupplied[hour]});
        }
        series.finish();
    }
    page.add_figure("berardi-3", panels);
}

/// The named ones, or else the two that are shortest under Wagner's law.
std::vector<NodeId> nodes_to_draw(const Network& network, const std::string& names,
                                  const Outcome& wagner) {
    std::vector<NodeId> nodes;
    std::istringstream list{names};
    for (std::string id; std::getline(list, id, ',');) {
        nodes.push_back(network.node(id));
    }
    if (nodes.empty()) {
        for (NodeId node; node.index < network.node_count(); ++node.index) {
            nodes.push_back(node);
        }
        std::ranges::sort(nodes, {}, [&](NodeId node) {
            return std::pair{-wagner.short_by_node[node.index], node};
        });
        nodes.resize(std::min<std::size_t>(nodes.size(), 2));
    }
    return nodes;
}

void draw_junctions(const Network& network, const std::string& names, const Comparison& each,
                    study::Page& page) {
    constexpr double litres_per_second = 1000.0 / 3600.0;
    std::vector<Plot> deliveries;
    std::vector<Plot> volumes;
    for (const NodeId node : nodes_to_draw(network, names, each.wagner)) {
        const std::string place =
            fmt::format("{}, at a peak factor of {:.1f}", network[node].id, each.peak_factor);
        deliveries.push_back(
            {"Fig. 4: delivered at " + place,
             "hour",
             "L/s",
             {by_hour("requested", each.dda.delivered[node.index], litres_per_second),
              by_hour("Wagner's law", each.wagner.delivered[node.index], litres_per_second),
              by_hour("tank, filling 1", each.tanks[0].delivered[node.index], litres_per_second)}});
        deliveries.back().lines.back().style = LineStyle::dots;
        Plot& plot = volumes.emplace_back(Plot{"Fig. 5: the tank of " + place, "hour", "m³"});
        for (const Outcome& tanks : each.tanks) {
            plot.lines.push_back(by_hour(fmt::format("filling {}", plot.lines.size() + 1),
                                         tanks.stored[node.index]));
        }
    }
    deliveries.insert(deliveries.end(), volumes.begin(), volumes.end());
    page.add_figure("berardi-4-5", deliveries);
}

std::vector<Comparison> compare_all(const Model& model, std::uint64_t seed, study::Page* page) {
    std::vector<Comparison> cases;
    cases.reserve(peak_factors.size());
    for (const double peak_factor : peak_factors) {
        cases.push_back(compare(model, peak_factor, seed, page));
    }
    return cases;
}

}  // namespace

int main(int argc, char** argv) {
    Path file;
    std::string nodes;
    std::uint64_t seed = 1;
    std::uint64_t hours = 0;
    return study::run(
        argc, argv, "Supply with private tanks (Berardi et al. 2014).",
        {{"--network", &file, "An EPANET file, instead of the bundled synthetic towns"},
         {"--nodes", &nodes,
          "The junctions to draw, between commas; by default the two that are shortest"},
         {"--seed", &seed, "Of the initial fillings"},
         {"--hours", &hours, "To simulate; by default the file's duration, or 24 if it has none"}},
        [&](study::Page& page) {
            Model model = (file.empty() ? parse_inp(hill_town) : read_inp(file)).model();
            Seconds& duration = model.options.time.duration;
            if (hours > 0 || duration == Seconds{}) {
                duration = one_hour * (hours > 0 ? hours : 24);
            }
            const std::string name =
                file.empty() ? "synthetic hill town" : file.filename().string();
            Json summary{{"network", name},
                         {"hours", duration / one_hour},
                         {"assumed",
                          "the paper's tanks: two hours of the peak demand, and an orifice that "
                          "passes it at 25 m"}};
            const std::vector<Comparison> cases = compare_all(model, seed, &page);
            summary["table"] = tabulate(name, cases, page);
            if (file.empty()) {
                summary["standing_shortage"] =
                    tabulate("the same town with wide pipes and a low source",
                             compare_all(with_standing_shortage(model), seed, nullptr), page);
            }
            draw_shortfalls(cases, page);
            draw_junctions(Network{model}, nodes, cases[1], page);
            return summary;
        });
}
