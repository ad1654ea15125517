// A Pelton in place of a reducing valve: its flow from electricity bills, its yield, and its level
// control, after Rossi et al. (2021). See docs/study-energy-recovery.md.

#include <headrace/headrace.hpp>
#include <numeric>

#include "data/rossi_site.hpp"
#include "support/study.hpp"

namespace {

using namespace headrace;              // NOLINT(google-build-using-namespace)
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using study::Json;
using study::Path;
namespace assumed = rossi::assumed;

constexpr double main_resistance = rossi::loss_at_mean / (rossi::mean_flow * rossi::mean_flow);

double site_head() {
    return useful_head(rossi::source_head - rossi::tank_head, main_resistance, rossi::mean_flow);
}

/// January fixes each pump's head and share of the flow, so the other months are an independent
/// check.
std::vector<BilledFlows> monthly_flows() {
    const rossi::Month& january = rossi::months[0];
    std::vector<BilledPump> pumps;
    for (std::size_t pump = 0; pump < 4; ++pump) {
        const double flow = rossi::january_flows.at(pump);
        const double power = 1e6 * january.energy.at(pump) / (24.0 * january.days);
        pumps.push_back({flow, power * rossi::pump_efficiency / (TurbinePoint::water_weight * flow),
                         0.0, rossi::pump_efficiency});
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

Json simulate_site(const std::vector<BilledFlows>& flows, const Path& out, study::Page& page) {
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
    double level_error = 0.0;
    simulation.run(turbine, survey, shown, [&](const Step& step) {
        const double level = step.state.pressure(tank).value_or(0.0);
        level_error = std::max(level_error, std::abs(level - assumed::level_set_point));
        if (step.is_report_time) {
            series.add_row({step.state.time().count(), level, step.state.flow(link),
                            step.state.setting(link), static_cast<double>(turbine.turbine().jets()),
                            turbine.power() / 1000.0});
        }
    });
    study::require_converged(simulation);
    series.finish();
    shown.conclude(simulation);
    page.plots.push_back({"Power",
                          "time (days)",
                          "kW",
                          {study::line_from(out / "site.csv", "power_kw", "Pelton", 24h)}});

    const FlowDurationCurve curve{survey.records(link)};
    CsvTable durations{out / "flow_duration.csv", {"share_of_time", "flow_m3s"}};
    PlotLine duration_line{"Pelton"};
    for (int percent = 0; percent <= 100; ++percent) {
        durations.add_row({percent / 100.0, curve.flow_at(percent / 100.0)});
        duration_line.points.push_back({1.0 * percent, 1000.0 * curve.flow_at(percent / 100.0)});
    }
    durations.finish();
    page.plots.push_back({"Flow duration", "share of the time (%)", "L/s", {duration_line}});
    const double days = simulation.state().time() / 24h;
    return {{"assumed", "tank, nozzles, efficiency and daily pumping pattern"},
            {"simulated_days", days},
            {"largest_level_error_m", level_error},
            {"jet_switches_per_day", static_cast<double>(turbine.turbine().switches()) / days},
            {"mean_flow_m3s", turbine.volume() / (86400.0 * days)},
            {"energy_mwh_per_year", turbine.energy_kwh() * 0.365 / days}};
}

Json assess(const Path& out, study::Page& page) {
    const SiteAssessment site = assess_site(
        std::array{SiteRecord{24h, rossi::mean_flow, site_head()}}, {.rpm = rossi::rpm});
    const Benefits benefits = benefits_of(rossi::saved_kwh);
    Json summary{{"useful_head_m", site.mean_head},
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
    const std::vector<BilledFlows> flows = monthly_flows();
    CsvTable table{out / "monthly_flows.csv",
                   {"month", "pumped_m3s", "turbine_m3s", "paper_turbine_m3s"}};
    for (std::size_t index = 0; index < flows.size(); ++index) {
        const rossi::Month& month = rossi::months.at(index);
        table.add_row(
            {month.name, flows[index].pumped, flows[index].by_gravity, month.gravity_flow});
        summary["monthly_flows"].push_back({{"month", month.name},
                                            {"pumped_m3s", flows[index].pumped},
                                            {"turbine_m3s", flows[index].by_gravity},
                                            {"paper_turbine_m3s", month.gravity_flow}});
    }
    table.finish();
    summary["simulation"] = simulate_site(flows, out, page);
    return summary;
}

}  // namespace

int main(int argc, char** argv) {
    return study::run(argc, argv, "Energy recovery with a Pelton turbine (Rossi et al. 2021).", {},
                      assess);
}
