// Three years of a steep main with four tanks, three turbines and twenty towns, after Fellini et
// al. (2018). See docs/study-steep-main.md.

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "support/study.hpp"
#include "support/valley.hpp"

namespace {

using headrace::LineStyle;
using headrace::Plot;
using headrace::PlotLine;
using study::fixed;
using study::Json;
using valley::Origins;
using valley::Outcome;
using valley::Variation;
namespace assumed = fellini::assumed;

/// In m³/s. The first move is left out, since it only mends the arbitrary start.
std::vector<double> move_sizes(const Outcome& run, std::size_t turbine) {
    const std::vector<double>& moves = run.turbine_moves.at(turbine);
    return {moves.begin() + 1, moves.end()};
}

double mean_move(const Outcome& run, std::size_t turbine) {
    const std::vector<double> sizes = move_sizes(run, turbine);
    return std::reduce(sizes.begin(), sizes.end()) / static_cast<double>(sizes.size());
}

double all_turbine_moves(const Outcome& run) {
    return run.turbine_moves_per_day(0) + run.turbine_moves_per_day(1) +
           run.turbine_moves_per_day(2);
}

/// `figure(turbine)` of all three.
template <class Figure>
std::string by_turbine(const Figure& figure, int decimals) {
    return fmt::format("{}, {}, {}", fixed(figure(0), decimals), fixed(figure(1), decimals),
                       fixed(figure(2), decimals));
}

std::string moves_text(const Outcome& run) {
    return by_turbine([&](std::size_t turbine) { return run.turbine_moves_per_day(turbine); }, 1);
}

std::string shares_text(const Origins& origins) {
    const double percent = 100.0 / origins.total();
    return fmt::format("{:.0f}, {:.0f}, {:.0f}", percent * origins.main, percent * origins.springs,
                       percent * origins.wells);
}

double best_day(const Outcome& run) {
    return std::ranges::max(run.days, {}, &valley::Day::generated).generated;
}

Json summary_of(const Variation& variation, const Outcome& run) {
    const Origins origins = valley::sum_of(run.origins);
    Json summary{{"bands_m", variation.bands},
                 {"simulated_days", run.days.size()},
                 {"steps", run.steps},
                 {"overflow_or_empty_events", run.events()},
                 {"mean_storage_reserve_m3", run.mean_reserve},
                 {"min_storage_reserve_m3", run.least_reserve}};
    for (const valley::TankOutcome& tank : run.tanks) {
        summary["lowest_levels_m"].push_back(tank.lowest);
        summary["highest_levels_m"].push_back(tank.highest);
    }
    for (std::size_t turbine = 0; turbine < 3; ++turbine) {
        summary["turbine_moves_per_day"].push_back(run.turbine_moves_per_day(turbine));
        summary["mean_turbine_move_m3s"].push_back(mean_move(run, turbine));
    }
    summary.update({{"mean_generation_mwh_per_day", run.mean(&valley::Day::generated)},
                    {"max_generation_mwh_per_day", best_day(run)},
                    {"source_shares",
                     {{"plant", origins.main / origins.total()},
                      {"springs", origins.springs / origins.total()},
                      {"wells", origins.wells / origins.total()}}},
                    {"pumping_saved_mwh_per_day", run.mean(&valley::Day::pumping_saved)},
                    {"production_cost_eur_per_day", run.per_day(run.production_cost)},
                    {"volume_balance_error", run.balance_error},
                    {"town_tanks", run.origins.size()},
                    {"demand_peak_factor", run.peak_factor},
                    {"valve_moves_per_day", run.valve_moves_per_day()},
                    {"least_town_fill", run.least_town_fill},
                    {"spilled_m3_per_day", run.per_day(run.spilled)}});
    return summary;
}

headrace::TextTable beside_the_paper(const Outcome& run) {
    const double busiest_valve =
        run.per_day(static_cast<double>(std::ranges::max(run.valve_moves)));
    return {"Three years, beside the paper",
            {"", "headrace", "Paper"},
            {{"Overflows or emptyings", fmt::format("{} in 24 tanks", run.events()),
              "0 in S1, S2 and S4"},
             {"Moves per day of T1, T2, T3", moves_text(run), "each under 9"},
             {"Their mean size (L/s)",
              by_turbine([&](std::size_t turbine) { return 1000.0 * mean_move(run, turbine); }, 0),
              "30, 30, 125"},
             {"Their largest size (L/s)",
              by_turbine(
                  [&](std::size_t turbine) {
                      return 1000.0 * std::ranges::max(move_sizes(run, turbine));
                  },
                  0),
              "under 150, 150, 400"},
             {"Moves per day of all town valves; of the busiest",
              fmt::format("{:.1f}; {:.1f}", run.valve_moves_per_day(), busiest_valve), "not given"},
             {"Generation, mean and best day (MWh)",
              fmt::format("{:.1f}, {:.1f}", run.mean(&valley::Day::generated), best_day(run)),
              "about 40, 57"},
             {"Mean reserve (m³)", fixed(run.mean_reserve, 0), "14830"},
             {"Shares of plant, springs, wells (%)", shares_text(valley::sum_of(run.origins)),
              "62, 32, 6"},
             {"The same without the main, an input (%)",
              shares_text(valley::sum_of(run.origins_without_main)), "0, 33, 67"},
             {"Pumping saved (MWh per day)", fixed(run.mean(&valley::Day::pumping_saved), 1),
              "about 10"}}};
}

/// The sum of `weight` over the values nearest to each multiple of the width.
PlotLine histogram(std::string name, const std::vector<double>& values, double width,
                   double weight) {
    std::map<long, double> sums;
    for (const double value : values) {
        sums[std::lround(value / width)] += weight;
    }
    PlotLine line{std::move(name), {}, LineStyle::bars};
    for (const auto& [multiple, sum] : sums) {
        line.points.push_back({static_cast<double>(multiple) * width, sum});
    }
    return line;
}

/// Dashed, from zero to the top of the bars.
PlotLine marks(std::string name, const std::vector<double>& places, const PlotLine& bars) {
    const double top = std::ranges::max(bars.points, {}, &headrace::Point::y).y;
    PlotLine line{std::move(name), {}, LineStyle::dashed};
    for (const double place : places) {
        line.points.insert(line.points.end(), {{place, 0.0}, {place, top}, {place, NAN}});
    }
    return line;
}

void draw_levels(const Outcome& run, study::Page& page) {
    constexpr std::size_t first_hour = std::size_t{24} * 111;
    const std::array bands{fellini::scenarios[1][0], fellini::scenarios[1][1],
                           fellini::main_store_band, fellini::scenarios[1][2]};
    Plot days{"Fig. 4a: levels from 22 to 25 April", "time (h)", "level (m)"};
    std::vector<Plot> frequencies;
    for (std::size_t index = 0; index < 4; ++index) {
        const std::vector<double>& hourly = run.tanks.at(index).hourly;
        PlotLine& line = days.lines.emplace_back(PlotLine{fmt::format("S{}", index + 1)});
        for (std::size_t hour = 0; hour <= 96; ++hour) {
            line.points.push_back({static_cast<double>(hour), hourly.at(first_hour + hour)});
        }
        const PlotLine bars =
            histogram("hourly levels", hourly, 0.1, 100.0 / static_cast<double>(hourly.size()));
        const assumed::TankSize& size = assumed::tanks.at(index);
        frequencies.push_back(
            {fmt::format("Fig. 4b: levels of S{} over three years", index + 1),
             "level (m)",
             "share of the time (%)",
             {bars,
              marks("thresholds", {size.upper_level - bands.at(index), size.upper_level}, bars),
              marks("empty and full", {0.0, size.height}, bars)}});
    }
    page.add_figure("fellini-4a", {days});
    page.add_figure("fellini-4b", frequencies);
}

void draw_moves(const Outcome& run, study::Page& page) {
    std::vector<Plot> panels;
    for (std::size_t turbine = 0; turbine < 3; ++turbine) {
        std::vector<double> litres = move_sizes(run, turbine);
        std::ranges::for_each(litres, [](double& size) { size *= 1000.0; });
        const PlotLine bars = histogram(
            "moves", litres, 100.0 * fellini::nominal_flow / fellini::turbine_jets.at(turbine),
            run.per_day(1.0));
        panels.push_back({fmt::format("Fig. 5: moves of T{}", turbine + 1),
                          "size of the move (L/s)",
                          "moves per day",
                          {bars, marks("mean", {1000.0 * mean_move(run, turbine)}, bars),
                           marks("the paper's mean", {turbine < 2 ? 30.0 : 125.0}, bars)}});
    }
    Plot& valves = panels.emplace_back(Plot{
        "Moves of the towns' valves", "town", "moves per day", {{"moves", {}, LineStyle::bars}}});
    for (std::size_t town = 0; town < run.valve_moves.size(); ++town) {
        valves.x_names.emplace_back(assumed::towns.at(town).name);
        valves.lines[0].points.push_back(
            {static_cast<double>(town), run.per_day(static_cast<double>(run.valve_moves[town]))});
    }
    page.add_figure("fellini-5", panels);
}

Plot origins_plot(std::string title, std::vector<Origins> towns) {
    towns.push_back(valley::sum_of(towns));
    Plot plot{std::move(title), "town", "share of the water (%)"};
    for (const auto& [name, part] : {std::pair{"main", &Origins::main},
                                     {"wells", &Origins::wells},
                                     {"springs", &Origins::springs}}) {
        PlotLine& line = plot.lines.emplace_back(PlotLine{name, {}, LineStyle::bars});
        for (const Origins& town : towns) {
            line.points.push_back(
                {static_cast<double>(line.points.size()), 100.0 * (town.*part) / town.total()});
        }
    }
    for (const assumed::Town& town : assumed::towns) {
        plot.x_names.emplace_back(town.name);
    }
    plot.x_names.emplace_back("all");
    return plot;
}

void draw_year(const Outcome& run, study::Page& page) {
    Plot energy{"Fig. 7a: energy in the second year",
                "day of the year",
                "MWh per day",
                {{"generated"}, {"pumping saved"}}};
    Plot flows{"Fig. 7b: flows in the second year",
               "day of the year",
               "L/s",
               {{"released"}, {"drawn above T1"}, {"drawn between T1 and T2"}, {"through T3"}}};
    for (std::size_t index = 0; index < 365; ++index) {
        const valley::Day& day = run.days.at(365 + index);
        const double x = static_cast<double>(index) + 1.0;
        energy.lines[0].points.push_back({x, day.generated});
        energy.lines[1].points.push_back({x, day.pumping_saved});
        auto line = flows.lines.begin();
        for (const double flow : {day.released, day.released - day.turbined[0],
                                  day.turbined[0] - day.turbined[1], day.turbined[2]}) {
            (line++)->points.push_back({x, 1000.0 * flow});
        }
    }
    page.add_figure("fellini-7", {energy, flows});
}

std::vector<Outcome> run_all(const std::vector<Variation>& variations) {
    return study::in_parallel(
        variations, [](const Variation& variation) { return valley::simulate(variation); });
}

Json sweep_bands(study::Page& page) {
    std::vector<Variation> variations;
    for (int step = 1; step <= 8; ++step) {
        variations.push_back({.bands = {0.3 * step, 0.3 * step, 0.3 * step}});
    }
    const std::vector<Outcome> runs = run_all(variations);
    std::vector<Plot> panels{{"Fig. 8a: moves by the width of the bands",
                              "band (m)",
                              "moves per day",
                              {{"T1"}, {"T2"}, {"T3"}}}};
    Json rows;
    for (std::size_t index = 0; index < runs.size(); ++index) {
        rows.push_back(summary_of(variations[index], runs[index]));
        for (std::size_t turbine = 0; turbine < 3; ++turbine) {
            panels[0].lines[turbine].points.push_back(
                {variations[index].bands[0], runs[index].turbine_moves_per_day(turbine)});
        }
    }
    for (const auto& [letter, tank] : {std::pair{'b', 0U}, {'c', 1U}, {'d', 3U}}) {
        const assumed::TankSize& size = assumed::tanks.at(tank);
        Plot& plot = panels.emplace_back(
            Plot{fmt::format("Fig. 8{}: water in S{}", letter, tank + 1),
                 "band (m)",
                 "m³",
                 {{"mean"},
                  {"least"},
                  study::level_line("half full", 0.3, 2.4, 0.5 * size.area * size.height),
                  study::level_line("a quarter full", 0.3, 2.4, 0.25 * size.area * size.height)}});
        for (std::size_t index = 0; index < runs.size(); ++index) {
            plot.lines[0].points.push_back(
                {variations[index].bands[0], size.area * runs[index].tanks.at(tank).mean});
            plot.lines[1].points.push_back(
                {variations[index].bands[0], size.area * runs[index].tanks.at(tank).lowest});
        }
    }
    page.add_figure("fellini-8", panels);
    return rows;
}

/// A scenario is on the Pareto front if no other has both fewer moves and a larger least reserve.
Json compare_scenarios(study::Page& page) {
    std::vector<Variation> variations;
    variations.reserve(fellini::scenarios.size());
    for (const auto& bands : fellini::scenarios) {
        variations.push_back({.bands = bands});
    }
    const std::vector<Outcome> runs = run_all(variations);
    headrace::TextTable table{"The scenarios of Table 2, over one year",
                              {"Scenario", "Bands of S1, S2, S4 (m)", "Moves per day, all turbines",
                               "Least reserve (m³)", "Events", "On the Pareto front"}};
    Plot plot{"Fig. 9: the nine scenarios",
              "least reserve, over that of scenario 2",
              "moves, over those of scenario 2",
              {{"Pareto front", {}, LineStyle::dashed},
               {"scenarios", {}, LineStyle::dots},
               {"scenario 2", {{1.0, 1.0}}}}};
    Json found{{"scenarios", Json::array()}, {"pareto_front", Json::array()}};
    for (std::size_t index = 0; index < runs.size(); ++index) {
        const Outcome& own = runs[index];
        const bool is_on_front = std::ranges::none_of(runs, [&](const Outcome& other) {
            return all_turbine_moves(other) < all_turbine_moves(own) &&
                   other.least_reserve > own.least_reserve;
        });
        const headrace::Point point{own.least_reserve / runs[1].least_reserve,
                                    all_turbine_moves(own) / all_turbine_moves(runs[1])};
        plot.lines[1].points.push_back(point);
        found["scenarios"].push_back(summary_of(variations[index], own));
        if (is_on_front) {
            plot.lines[0].points.push_back(point);
            found["pareto_front"].push_back(index + 1);
        }
        table.rows.push_back(
            {std::to_string(index + 1),
             by_turbine([&](std::size_t tank) { return variations[index].bands.at(tank); }, 1),
             fixed(all_turbine_moves(own), 1), fixed(own.least_reserve, 0),
             std::to_string(own.events()), is_on_front ? "yes" : ""});
    }
    std::ranges::sort(plot.lines[0].points, {}, &headrace::Point::x);
    page.tables.push_back(table);
    page.add_figure("fellini-9", {plot});
    return found;
}

Json vary_assumptions(study::Page& page) {
    const std::vector<Variation> variations{
        {.name = "As assumed"},
        {.name = "Peak factor 1.25", .swing = 0.5},
        {.name = "Peak factor 1.8", .swing = 1.6},
        {.name = "Town tanks of 24 hours", .tank_hours = 24.0},
        {.name = "Town tanks of 6 hours", .tank_hours = 6.0},
        {.name = "Town tanks of 3 hours", .tank_hours = 3.0},
        {.name = "Lower valley uses 10 % more", .lower_demand = 1.1},
        {.name = "Lower valley uses 10 % less", .lower_demand = 0.9},
        {.name = "Springs turbid two days in thirty", .has_turbid_days = true},
        {.name = "Springs are never turned off", .replaces_springs = false},
        {.name = "The dispatcher ignores T3 and S4", .minds_feeder = false}};
    const std::vector<Outcome> runs = run_all(variations);
    headrace::TextTable table{"How far the results move with the assumptions, over one year",
                              {"", "Events in S1, S2, S3, S4; in towns", "Spilled (m³ per day)",
                               "Moves per day of T1, T2, T3", "Valve moves per day", "Wells (%)"}};
    Json rows;
    for (std::size_t index = 0; index < runs.size(); ++index) {
        const Outcome& run = runs[index];
        const Origins origins = valley::sum_of(run.origins);
        rows[variations[index].name] = summary_of(variations[index], run);
        table.rows.push_back(
            {variations[index].name,
             fmt::format("{}, {}, {}, {}; {}", run.tanks[0].events, run.tanks[1].events,
                         run.tanks[2].events, run.tanks[3].events, run.town_events),
             fixed(run.per_day(run.spilled), 0), moves_text(run),
             fixed(run.valve_moves_per_day(), 0),
             fixed(100.0 * origins.wells / origins.total(), 0)});
    }
    page.tables.push_back(table);
    return rows;
}

}  // namespace

int main(int argc, char** argv) {
    bool sweep = false;
    bool assumptions = false;
    return study::run(
        argc, argv, "A steep main with turbines under threshold control (Fellini et al. 2018).",
        {{"--sweep", &sweep, "Also vary the bands, for the paper's Figs. 8 and 9"},
         {"--assumptions", &assumptions, "Also vary the assumed inputs"}},
        [&](study::Page& page) {
            const Variation adopted{.days = 1095};
            const Outcome run = valley::simulate(adopted, &page);
            Json summary{{"assumed",
                          "the towns with their tanks, valve rule and sources; the monthly supply; "
                          "most tank sizes; efficiencies and costs"}};
            summary.update(summary_of(adopted, run));
            page.tables.push_back(beside_the_paper(run));
            draw_levels(run, page);
            draw_moves(run, page);
            page.add_figure("fellini-6",
                            {origins_plot("Fig. 6a: sources without the main (an input)",
                                          run.origins_without_main),
                             origins_plot("Fig. 6b: sources with the main", run.origins)});
            draw_year(run, page);
            if (sweep) {
                summary["band_widths"] = sweep_bands(page);
                summary.update(compare_scenarios(page));
            }
            if (assumptions) {
                summary["assumptions"] = vary_assumptions(page);
            }
            return summary;
        });
}
