// Remote real-time pressure control under pulse demands, after Creaco et al. (2017).
// See docs/study-pressure-control.md.

#include <fmt/format.h>

#include <numeric>

#include "support/pulsed_town.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using creaco::Case;
using creaco::Month;
using creaco::Outcome;
using creaco::slow_step;
using study::fixed;
using study::Json;

double mean_of(const std::vector<double>& values) {
    return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double deviation_of(const std::vector<double>& values) {
    const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
    const auto count = static_cast<double>(values.size());
    return std::sqrt((squares - count * std::pow(mean_of(values), 2.0)) / (count - 1.0));
}

std::string range_text(const std::vector<double>& values, int decimals) {
    return fixed(std::ranges::min(values), decimals) + "–" +
           fixed(std::ranges::max(values), decimals);
}

/// As in the paper's table, travel is that of one hour.
Json summary_of(const Outcome& run) {
    const auto range = [](const std::vector<double>& hourly) {
        return Json{std::ranges::min(hourly), std::ranges::max(hourly)};
    };
    return {{"mean_abs_error_m", mean_of(run.errors)},
            {"total_travel", mean_of(run.travels)},
            {"hourly_error_range_m", range(run.errors)},
            {"hourly_travel_range", range(run.travels)},
            {"pressure_range_m", {run.lowest, run.highest}},
            {"leakage_m3", run.leaked},
            {"leakage_share", run.leaked / run.supplied}};
}

std::vector<Outcome> run_all(const std::vector<Case>& cases, const Month& month,
                             study::Page& page) {
    return study::in_parallel(
        cases, [&](const Case& what) { return creaco::simulate(what, month, page); });
}

/// With only the points from 8 to 9 o'clock.
Plot peak_hour_of(Plot plot, std::string title) {
    plot.title = std::move(title);
    for (PlotLine& line : plot.lines) {
        std::erase_if(line.points, [](Point point) { return point.x < 8.0 || point.x > 9.0; });
    }
    return plot;
}

Plot volume_plot(const Month& month) {
    Plot plot{"Fig. 3: the town's daily use over 30 days", "m³ a day",
              "share of the days with less"};
    for (auto [name, volumes] : {std::pair{"days sorted to a rank correlation of 1", month.volumes},
                                 {"independent junctions", month.independent_volumes}}) {
        std::ranges::sort(volumes);
        PlotLine& line = plot.lines.emplace_back(PlotLine{name});
        for (const double volume : volumes) {
            line.points.push_back({volume, (static_cast<double>(line.points.size()) + 1.0) /
                                               (creaco::month_days + 1.0)});
        }
    }
    plot.lines.push_back(
        {"the chosen day",
         {*std::ranges::find(plot.lines[0].points, month.volumes[month.chosen_day], &Point::x)}});
    return plot;
}

Json describe_demands(const Month& month, study::Page& page) {
    const Model& model = month.network.model();
    const auto demand_at = [&](std::size_t node) {
        return std::get<Junction>(model.nodes.at(node).element).demands.at(0).base;
    };
    double total = 0.0;
    for (std::size_t node = 0; node < 25; ++node) {
        total += demand_at(node);
    }
    Plot day{"Fig. 4a: the town's demand on the chosen day",
             "time (h)",
             "L/s",
             {{"pulses, by the second"}, {"mean pattern"}}};
    PulseDemand pulses = month.two_days();
    std::vector<double> departures;  // L/s, in the peak hour
    for (int second = 0; second < 86400; ++second) {
        const std::span<const double> demands =
            pulses.mean_demands(24h + 1s * second, 24h + 1s * (second + 1));
        const double pulsed = 1000.0 * std::reduce(demands.begin(), demands.end());
        const double mean =
            1000.0 * total *
            model.patterns[0].factors.at(static_cast<std::size_t>(1s * second / slow_step));
        day.lines[0].points.push_back({second / 3600.0, pulsed});
        day.lines[1].points.push_back({second / 3600.0, mean});
        if (second / 3600 == 8) {
            departures.push_back(pulsed - mean);
        }
    }
    page.add_figure("creaco-3-4",
                    {volume_plot(month), day, peak_hour_of(day, "Fig. 4b: from 8 to 9 o'clock")});
    const PulseModel households{milford_households};
    const auto rate = [&](std::size_t node) { return households.rate_for(demand_at(node - 1)); };
    page.tables.push_back(
        {"Demands, beside the paper",
         {"", "headrace", "Paper"},
         {{"Pulses per second at nodes 1, 6, 13 (Table 1)",
           fmt::format("{:.3f}, {:.3f}, {:.3f}", rate(1), rate(6), rate(13)),
           "0.197, 1.188, 1.211"},
          {"Mean daily use (m³)", fixed(mean_of(month.volumes), 0), "4366"},
          {"Use on the chosen day (m³)", fixed(month.volumes[month.chosen_day], 0), "4312"},
          {"Range of the 30 days, sorted (m³)", range_text(month.volumes, 0), "in the figure only"},
          {"The same with independent junctions (m³)", range_text(month.independent_volumes, 0),
           ""},
          {"Demand about its mean from 8 to 9 (L/s)",
           fmt::format("{:+.1f} to {:+.1f}", std::ranges::min(departures),
                       std::ranges::max(departures)),
           "about ±8"}}});
    return {{"mean_daily_m3", mean_of(month.volumes)},
            {"chosen_day_m3", month.volumes[month.chosen_day]},
            {"daily_deviation_m3", deviation_of(month.volumes)},
            {"independent_deviation_m3", deviation_of(month.independent_volumes)},
            {"peak_hour_deviation_m3s", deviation_of(departures) / 1000.0}};
}

/// One hour is a small sample: its error differs from the next hour's by some 15 %.
Json control_steps(const Month& month, std::size_t hours, study::Page& page) {
    std::vector<Case> cases;
    for (const Seconds step : {3s, 20s, 60s, 180s, 300s, 600s}) {
        cases.push_back({fmt::format("peak_hour_{}s", step.count()),
                         true,
                         1s,
                         step,
                         hours,
                         {},
                         step == slow_step});
    }
    const std::vector<Outcome> runs = run_all(cases, month, page);
    TextTable table{
        "Table 3: the control step",
        {"Control step (s)", "3", "20", "60", "180", "300", "600"},
        {{"Mean absolute error (m), paper", "2.23", "2.04", "0.95", "0.86", "0.93", "1.05"},
         {"headrace"},
         {"single hours"},
         {"Valve travel per hour, paper", "11.13", "5.87", "0.68", "0.19", "0.12", "0.07"},
         {"headrace"},
         {"single hours"}}};
    Json rows;
    for (std::size_t index = 0; index < runs.size(); ++index) {
        Json row{{"control_step_s", cases[index].control_step.value_or(0s).count()}};
        row.update(summary_of(runs[index]));
        rows.push_back(row);
        for (const auto& [place, hourly] :
             {std::pair{1U, &runs[index].errors}, {4U, &runs[index].travels}}) {
            table.rows[place].push_back(fixed(mean_of(*hourly), 2));
            table.rows[place + 1].push_back(range_text(*hourly, 2));
        }
    }
    page.tables.push_back(table);
    std::vector<Plot> panels;
    for (const int step : {3, 180, 600}) {
        const study::Path file = page.folder / fmt::format("peak_hour_{}s.csv", step);
        panels.push_back({fmt::format("Fig. 6: the valve, controlled every {} s", step),
                          "time (min)",
                          "closure",
                          {study::line_from(file, "valve_closure", "closure", 1min)}});
        panels.push_back({fmt::format("Fig. 6: node 1, controlled every {} s", step),
                          "time (min)",
                          "pressure (m)",
                          {study::line_from(file, "pressure_m", "pressure", 1min),
                           study::level_line("set point", 0.0, 60.0, creaco::set_point)}});
    }
    page.add_figure("creaco-6", panels);
    return rows;
}

Json whole_day(const Month& month, study::Page& page) {
    const std::vector<Case> cases{{"day_no_control", true, 1s},
                                  {"day_unsteady", true, 1s, slow_step},
                                  {"day_eps1", false, std::nullopt, slow_step},
                                  {"day_eps2", false, slow_step, slow_step}};
    constexpr std::array labels{"No control, unsteady", "Unsteady", "EPS1", "EPS2"};
    constexpr std::array paper{"31–42", "about 22–28", "too regular", "swings up to half as far"};
    const std::vector<Outcome> runs = run_all(cases, month, page);
    TextTable table{"The chosen day, with a control step of 180 s",
                    {"Case", "Pressure (m)", "Paper", "Leakage (m³)", "Share of supply (%)",
                     "Saved (m³)", "Travel per hour"}};
    Json day;
    for (std::size_t index = 0; index < runs.size(); ++index) {
        const Outcome& run = runs[index];
        Json& summary = day[cases[index].name.substr(4)] = summary_of(run);
        summary["leakage_saved_m3"] = runs[0].leaked - run.leaked;
        table.rows.push_back(
            {labels.at(index), range_text({run.lowest, run.highest}, 1), paper.at(index),
             fixed(run.leaked, 0), fixed(100.0 * run.leaked / run.supplied, 1),
             fixed(runs[0].leaked - run.leaked, 0), fixed(mean_of(run.travels), 2)});
    }
    page.tables.push_back(table);
    const auto line = [&](std::size_t index, const char* column) {
        return study::line_from(page.folder / (cases[index].name + ".csv"), column,
                                labels.at(index), 1h);
    };
    const Plot open{
        "Fig. 5a: node 1 without control", "time (h)", "pressure (m)", {line(0, "pressure_m")}};
    page.add_figure("creaco-5", {open, peak_hour_of(open, "Fig. 5b: from 8 to 9 o'clock")});
    page.add_figure(
        "creaco-7-8",
        {{"Fig. 7: node 1 under control",
          "time (h)",
          "pressure (m)",
          {line(1, "pressure_m"), line(3, "pressure_m"), line(2, "pressure_m")}},
         {"Figs. 7 and 8: the valve",
          "time (h)",
          "closure",
          {line(1, "valve_closure"), line(3, "valve_closure"), line(2, "valve_closure")}}});
    return day;
}

Json vary_assumptions(const Month& month, std::size_t hours, study::Page& page) {
    const std::vector<std::pair<std::string, creaco::Inputs>> variations{
        {"As assumed", {}},
        {"Source at 38 m", {.source_head = 38.0}},
        {"Source at 42 m", {.source_head = 42.0}},
        {"Peak factor 1.2", {.peak_factor = 1.2}},
        {"Peak factor 1.6", {.peak_factor = 1.6}},
        {"k from 0.005 to 0.009 by pipe", {.has_coefficient_per_pipe = true}},
        {"k = 0", {.unsteady_coefficient = 0.0}}};
    std::vector<Case> cases;
    for (const auto& variation : variations) {
        for (const Seconds step : {20s, 180s}) {
            cases.push_back({fmt::format("assumption_{}", cases.size() + 1), true, 1s, step, hours,
                             variation.second});
        }
    }
    const std::vector<Outcome> runs = run_all(cases, month, page);
    TextTable table{
        "How far the results move with the assumptions",
        {"", "Error at 20 s (m)", "Travel at 20 s", "Error at 180 s (m)", "Travel at 180 s"}};
    Json rows;
    for (std::size_t index = 0; index < variations.size(); ++index) {
        std::vector<std::string>& row = table.rows.emplace_back(1, variations[index].first);
        for (const Outcome& run : std::span{runs}.subspan(2 * index, 2)) {
            row.insert(row.end(), {fixed(mean_of(run.errors), 2), fixed(mean_of(run.travels), 2)});
            rows[variations[index].first].push_back(summary_of(run));
        }
    }
    page.tables.push_back(table);
    return rows;
}

}  // namespace

int main(int argc, char** argv) {
    std::uint64_t seed = 1;
    std::uint64_t hours = 24;
    bool day = false;
    bool assumptions = false;
    return study::run(
        argc, argv, "Real-time pressure control under pulse demands (Creaco et al. 2017).",
        {{"--seed", &seed, "Of the demand pulses"},
         {"--hours", &hours, "How many peak hours the tables are the mean of; 24 by default"},
         {"--day", &day, "Also compare 24 hours of no control, unsteady flow, EPS1 and EPS2"},
         {"--assumptions", &assumptions, "Also vary the assumed inputs and the unsteady friction"}},
        [&](study::Page& page) {
            if (hours < 1 || hours > 10000) {
                throw std::invalid_argument("--hours must be from 1 to 10000");
            }
            const Month month{seed};
            const Outcome uncontrolled = creaco::simulate({"day_mean_demands", false}, month, page);
            Json summary{
                {"seed", seed},
                {"assumed", "source head and demand pattern"},
                {"leakage_share_without_control", uncontrolled.leaked / uncontrolled.supplied}};
            summary["demands"] = describe_demands(month, page);
            summary["table"] = control_steps(month, hours, page);
            if (day) {
                summary["day"] = whole_day(month, page);
            }
            if (assumptions) {
                summary["assumptions"] = vary_assumptions(month, hours, page);
            }
            return summary;
        });
}
