// A Pelton in place of a reducing valve: its flow from electricity bills, its yield, and its level
// control, after Rossi et al. (2021). See docs/study-energy-recovery.md.

#include <fmt/format.h>

#include <headrace/control/pid.hpp>
#include <headrace/elements/pelton.hpp>
#include <headrace/energy/flow_estimates.hpp>
#include <headrace/energy/site_assessment.hpp>
#include <headrace/energy/turbine_account.hpp>
#include <headrace/io/csv_table.hpp>
#include <headrace/simulate/control_score.hpp>
#include <numbers>
#include <numeric>

#include "data/rossi_site.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::fixed;
using study::Json;
namespace assumed = rossi::assumed;

constexpr double main_resistance = rossi::loss_at_mean / (rossi::mean_flow * rossi::mean_flow);

double site_head() {
    return useful_head(rossi::source_head - rossi::tank_head, main_resistance, rossi::mean_flow);
}

/// The paper's pump heads are in a table that was not available. They are worked back from January,
/// so that month is an input, and with no friction the others follow by the rule of three.
std::vector<BilledFlows> monthly_flows(double friction_share = 0.0, double head_factor = 1.0) {
    const rossi::Month& january = rossi::months[0];
    std::vector<BilledPump> pumps;
    for (std::size_t pump = 0; pump < 4; ++pump) {
        const double flow = rossi::january_flows.at(pump);
        const double power = 1e6 * january.energy.at(pump) / (24.0 * january.days);
        const double head =
            head_factor * power * rossi::pump_efficiency / (TurbinePoint::water_weight * flow);
        pumps.push_back({flow, (1.0 - friction_share) * head, friction_share * head / (flow * flow),
                         rossi::pump_efficiency});
    }
    std::vector<BilledFlows> flows;
    flows.reserve(rossi::months.size());
    for (const rossi::Month& month : rossi::months) {
        flows.push_back(
            flows_from_bill(pumps, {1000.0 * std::reduce(month.energy.begin(), month.energy.end()),
                                    24h * month.days, month.wells}));
    }
    return flows;
}

/// The pumps and the wells are one net demand on the tank.
Model site_model(const Pelton& pelton, const std::vector<BilledFlows>& flows) {
    std::vector<double> net_draw;
    for (std::size_t month = 0; month < flows.size(); ++month) {
        for (std::size_t period = 0;
             period < 12 * static_cast<std::size_t>(rossi::months.at(month).days); ++period) {
            net_draw.push_back(flows[month].pumped * assumed::pumping.at(period % 12) -
                               rossi::months.at(month).wells);
        }
    }
    Model model;
    model.options.time = {.duration = Seconds{2h} * net_draw.size(), .pattern_step = 2h};
    const double bottom = rossi::tank_head - assumed::tank_height;
    const NodeId inlet = model.add_junction("inlet", {.elevation = rossi::tank_head});
    const NodeId tank = model.add_tank("tank", {bottom, assumed::level_set_point, 0.0,
                                                assumed::tank_height, assumed::tank_diameter});
    // Any diameter will do for a valve whose coefficient gives the main's loss.
    const double velocity = rossi::mean_flow / (0.25 * std::numbers::pi * 0.2 * 0.2);
    model.add_valve(
        "main", model.add_reservoir("lake", {rossi::source_head}), inlet,
        {.diameter = 0.2, .setting = rossi::loss_at_mean * 2.0 * 9.80665 / (velocity * velocity)});
    model.add_link("pelton", inlet, tank,
                   {.law = pelton,
                    .setting = 0.55,
                    .typical_flow = rossi::mean_flow,
                    .outlet_elevation = rossi::tank_head});
    model.add_pipe(
        "suction", tank,
        model.add_junction("pumps", {.elevation = bottom - 1.0,
                                     .demands = {{1.0, model.add_pattern("draw", net_draw)}}}),
        {10.0, 0.4, 130.0});
    return model;
}

Json simulate_site(const std::vector<BilledFlows>& flows, study::Page& page) {
    const study::Path& out = page.folder;
    const Pelton pelton{{assumed::nominal_flow, site_head(), 2, assumed::turbine_efficiency}};
    const Network network{site_model(pelton, flows)};
    const NodeId tank = network.node("tank");
    const LinkId link = network.link("pelton");
    ExtendedPeriod simulation{network};
    simulation.add(Pid{{.sensor = {.place = tank},
                        .actuator = {.link = link, .min = 0.05},
                        .set_point = assumed::level_set_point,
                        .period = 5min,
                        .gain = 1.0,
                        .integral_time = 3h}});

    TurbineAccount turbine{network, link, JetSwitching{pelton}};
    SiteSurvey survey{network, {link}};
    CsvTable series{out / "site.csv",
                    {"time_s", "level_m", "flow_m3s", "opening", "jets", "power_kw"}};
    const study::Showcase shown{&page, "the site under level control", network, {.links = {link}}};
    ControlScore levels{PlaceSignal{tank}, {assumed::level_set_point, assumed::level_set_point}};
    simulation.run(turbine, survey, shown, levels, [&](const Step& step) {
        if (step.is_report_time) {
            series.add_row({step.state.time().count(), step.state.pressure(tank),
                            step.state.flow(link), step.state.setting(link),
                            static_cast<double>(turbine.turbine().jets()),
                            turbine.power() / 1000.0});
        }
    });
    study::require_converged(simulation);
    series.finish();
    shown.conclude(simulation);
    const FlowDurationCurve curve{survey.records(link)};
    CsvTable durations{out / "flow_duration.csv", {"share_of_time", "flow_m3s"}};
    PlotLine duration_line{"simulated, with an assumed daily swing"};
    for (int percent = 0; percent <= 100; ++percent) {
        durations.add_row({percent / 100.0, curve.flow_at(percent / 100.0)});
        duration_line.points.push_back({1.0 * percent, 1000.0 * curve.flow_at(percent / 100.0)});
    }
    durations.finish();
    page.add_figure("rossi-5",
                    {{"Fig. 5: flow duration, January to May",
                      "share of the time (%)",
                      "L/s",
                      {duration_line, study::level_line("the paper's measured mean", 0.0, 100.0,
                                                        1000.0 * rossi::mean_flow)}},
                     {"Power under level control",
                      "time (days)",
                      "kW",
                      {study::line_from(out / "site.csv", "power_kw", "Pelton", 24h)}}});
    const double days = simulation.state().time() / 24h;
    const double level_error = std::max(levels.highest() - assumed::level_set_point,
                                        assumed::level_set_point - levels.lowest());
    const double switches = static_cast<double>(turbine.turbine().switches()) / days;
    page.tables.push_back({"The site under level control",
                           {},
                           {{"Largest error of the level (m)", fixed(level_error, 2)},
                            {"Changes of the number of jets per day", fixed(switches, 1)},
                            {"Yield (MWh a year)", fixed(turbine.energy_kwh() * 0.365 / days, 0)},
                            {"Share of the time at 30.64 L/s or more (%); over 40 in the paper",
                             fixed(100.0 * curve.share_at(0.03064), 0)}}});
    return {{"assumed", "tank, nozzles, efficiency and daily pumping pattern"},
            {"simulated_days", days},
            {"largest_level_error_m", level_error},
            {"jet_switches_per_day", switches},
            {"mean_flow_m3s", turbine.volume() / (86400.0 * days)},
            {"energy_mwh_per_year", turbine.energy_kwh() * 0.365 / days}};
}

/// What follows from the paper's own figures by its formulas. That checks arithmetic, and no model.
Json redo_arithmetic(study::Page& page) {
    const SiteAssessment site = assess_site(
        std::array{SiteRecord{24h, rossi::mean_flow, site_head()}}, {.rpm = rossi::rpm});
    const Benefits benefits = benefits_of(rossi::saved_kwh);
    page.tables.push_back(
        {"The paper's assessment (its Table 7)",
         {"", "headrace", "Paper", "Standing"},
         {{"Mean flow (L/s); loss at it (m)", "30.5; 68.1", "the same", "input"},
          {"Energy saved (MWh a year)", fixed(rossi::saved_kwh / 1000.0, 2), "475.26", "input"},
          {"Saving on energy (k€ a year)", fixed(benefits.energy_saving / 1000.0, 2), "94.29",
           "input: the price is worked back from it"},
          {"Useful head (m); hydraulic power (kW)",
           fmt::format("{:.1f}; {:.1f}", site.mean_head, site.hydraulic_power / 1000.0),
           "220.9; about 66", "arithmetic"},
          {"Specific speed; machine",
           fmt::format("{:.4f}; {}", site.specific_speed, to_string(site.machine)), "0.057; Pelton",
           "arithmetic"},
          {"Toe; t of CO₂ a year", fmt::format("{:.2f}; {:.2f}", benefits.toe, benefits.co2),
           "88.87; 204.36, misprinted as kt", "arithmetic"},
          {"Saving with certificates (k€ a year)", fixed(benefits.saving() / 1000.0, 2), "116.51",
           "arithmetic"},
          {"Net present value (k€); payback year",
           fmt::format("{:.0f}; {}", benefits.net_present_value / 1000.0,
                       benefits.payback_year.value_or(0)),
           "1388; 3", "arithmetic, which differs"}}});
    return {{"useful_head_m", site.mean_head},
            {"hydraulic_power_kw", site.hydraulic_power / 1000.0},
            {"specific_speed", site.specific_speed},
            {"machine", to_string(site.machine)},
            {"energy_mwh_per_year", rossi::saved_kwh / 1000.0},
            {"toe_per_year", benefits.toe},
            {"co2_t_per_year", benefits.co2},
            {"energy_saving_eur_per_year", benefits.energy_saving},
            {"saving_eur_per_year", benefits.saving()},
            {"payback_year", benefits.payback_year.value_or(0)},
            {"npv_eur", benefits.net_present_value}};
}

Json tabulate_flows(const std::vector<BilledFlows>& flows, study::Page& page) {
    CsvTable file{page.folder / "monthly_flows.csv",
                  {"month", "pumped_m3s", "turbine_m3s", "paper_turbine_m3s"}};
    TextTable table{"Table 3: flow to the turbine (L/s)",
                    {""},
                    {{"Paper"}, {"headrace"}, {"If a fifth of the pumps' head is friction"}}};
    const std::vector<BilledFlows> with_friction = monthly_flows(0.2);
    Json rows;
    for (std::size_t index = 0; index < flows.size(); ++index) {
        const rossi::Month& month = rossi::months.at(index);
        file.add_row(
            {month.name, flows[index].pumped, flows[index].by_gravity, month.gravity_flow});
        rows.push_back({{"month", month.name},
                        {"pumped_m3s", flows[index].pumped},
                        {"turbine_m3s", flows[index].by_gravity},
                        {"paper_turbine_m3s", month.gravity_flow}});
        table.columns.push_back(std::string{month.name} + (index == 0 ? " (input)" : ""));
        table.rows[0].push_back(fixed(1000.0 * month.gravity_flow, 2));
        table.rows[1].push_back(fixed(1000.0 * flows[index].by_gravity, 2));
        table.rows[2].push_back(fixed(1000.0 * with_friction[index].by_gravity, 2));
    }
    file.finish();
    page.tables.push_back(table);
    return rows;
}

std::vector<SiteRecord> records_of(const std::vector<BilledFlows>& flows,
                                   double loss_factor = 1.0) {
    std::vector<SiteRecord> records;
    records.reserve(flows.size());
    for (const BilledFlows& month : flows) {
        records.push_back({24h * rossi::months.at(records.size()).days, month.by_gravity,
                           useful_head(rossi::source_head - rossi::tank_head,
                                       loss_factor * main_resistance, month.by_gravity)});
    }
    return records;
}

/// From the bills, as `headrace assess` does it. The paper's yield does not enter.
Json predict_yield(const std::vector<BilledFlows>& flows, study::Page& page) {
    const SiteOptions options{.efficiency = assumed::turbine_efficiency,
                              .rpm = rossi::rpm,
                              .part_load = typical_part_load(MachineType::pelton, 2)};
    const auto with_efficiency = [&](double efficiency) {
        SiteOptions changed = options;
        changed.efficiency = efficiency;
        return changed;
    };
    const std::vector<SiteRecord> records = records_of(flows);
    TextTable table{"Yield from the five bills, taken for a year",
                    {"", "MWh a year", "Over the paper's 475.26"}};
    Json yields;
    for (const auto& [name, site] :
         {std::pair{"As assumed, with a best efficiency of 0.83", assess_site(records, options)},
          {"Best efficiency 0.78", assess_site(records, with_efficiency(0.78))},
          {"Best efficiency 0.88", assess_site(records, with_efficiency(0.88))},
          {"Pump heads 10 % higher", assess_site(records_of(monthly_flows(0.0, 1.1)), options)},
          {"Pump heads 10 % lower", assess_site(records_of(monthly_flows(0.0, 0.9)), options)},
          {"The main loses a fifth more", assess_site(records_of(flows, 1.2), options)}}) {
        table.rows.push_back({name, fixed(site.yearly_kwh / 1000.0, 0),
                              fixed(site.yearly_kwh / rossi::saved_kwh, 2)});
        yields[name] = site.yearly_kwh / 1000.0;
    }
    page.tables.push_back(table);

    const SiteAssessment site = assess_site(records, options);
    Plot bills{"Fig. 7: the station's bill, before and after",
               "2018",
               "MWh",
               {{"still bought", {}, LineStyle::bars}, {"generated", {}, LineStyle::bars}}};
    for (std::size_t index = 0; index < records.size(); ++index) {
        const rossi::Month& month = rossi::months.at(index);
        const double generated =
            site_power(records[index], site.rated_flow, options) * 24.0 * month.days / 1e6;
        bills.x_names.emplace_back(month.name);
        bills.lines[0].points.push_back(
            {static_cast<double>(index),
             std::reduce(month.energy.begin(), month.energy.end()) - generated});
        bills.lines[1].points.push_back({static_cast<double>(index), generated});
    }
    page.add_figure("rossi-7", {bills});
    return {{"predicted_mwh_per_year", site.yearly_kwh / 1000.0},
            {"predictions_mwh_per_year", yields}};
}

Json assess(study::Page& page) {
    Json summary{
        {"assumed",
         "the turbine's efficiency and part-load curve, the tank, and the daily pumping pattern"},
        {"inputs",
         {"energy_mwh_per_year", "energy_saving_eur_per_year", "monthly_flows of January"}}};
    summary.update(redo_arithmetic(page));
    const std::vector<BilledFlows> flows = monthly_flows();
    summary["monthly_flows"] = tabulate_flows(flows, page);
    summary.update(predict_yield(flows, page));
    summary["simulation"] = simulate_site(flows, page);
    return summary;
}

}  // namespace

int main(int argc, char** argv) {
    return study::run(argc, argv, "Energy recovery with a Pelton turbine (Rossi et al. 2021).", {},
                      assess);
}
