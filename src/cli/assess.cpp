#include "cli/assess.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/job_files.hpp"
#include "cli/numbers.hpp"
#include "io/report/markup.hpp"
#include "io/report/plot.hpp"

namespace headrace::cli {
namespace {

/// Gives the options their part-load curve, and returns the machine.
MachineType choose_machine(const AssessJob& job, SiteLog& log, SiteOptions& options) {
    const SiteAssessment site = assess_site(log.records, options);
    detail::require(site.hydraulic_power > 0.0,
                    "no row has both a flow and a useful head, so there is nothing to recover");
    MachineType machine = job.machine.value_or(MachineType::none);
    machine = machine == MachineType::none ? site.machine : machine;
    if (machine == MachineType::none) {
        machine = site.specific_speed < 1.0 ? MachineType::pelton : MachineType::kaplan;
    }
    if (machine != site.machine) {
        log.warnings.push_back(
            {Severity::warning, Problem::decisive_assumption,
             fmt::format(
                 "the specific speed of {:.3g} at {:g} rpm is outside the range of a {}; see --rpm",
                 site.specific_speed, options.rpm, to_string(machine))});
    }
    for (const std::string& text : job.part_load) {
        const std::vector<double> point = figures_of(text, 2, 2, "--part-load FLOW:EFFICIENCY");
        options.part_load.push_back({point[0], point[1]});
    }
    std::string curve = "the given part-load curve";
    if (options.part_load.empty()) {
        options.part_load = typical_part_load(machine, job.jets);
        curve = machine == MachineType::pelton
                    ? fmt::format("a typical part-load curve for --jets {}", job.jets)
                    : "a typical part-load curve";
    }
    log.assumptions.push_back(fmt::format("turbine: {}, with a best efficiency of {:g} and {}",
                                          to_string(machine), options.efficiency, curve));
    log.assumptions.emplace_back(
        options.rated_flow ? "rated flow: as given; any more goes by a bypass"
                           : "rated flow: the one that yields the most energy, whatever it costs");
    const Economics& money = options.economics;
    log.assumptions.push_back(
        fmt::format("money: {:g} per kWh and {:g} per toe; {:g} to build and {:g} a year to run, "
                    "for {} years at {:g} %",
                    money.price, money.certificate_price, money.investment, money.yearly_cost,
                    money.years, 100.0 * money.discount_rate));
    return machine;
}

/// The tables and plots of an assessment.
class AssessmentFiles {
public:
    AssessmentFiles(const SiteLog& log, SiteOptions options, JobFiles& files)
        : log_(&log),
          options_(std::move(options)),
          site_(assess_site(log.records, options_)),
          files_(&files) {}

    void add_results(MachineType machine);
    void add_durations();
    void add_periods();

private:
    const SiteLog* log_;
    SiteOptions options_;
    SiteAssessment site_;
    JobFiles* files_;
};

void AssessmentFiles::add_results(MachineType machine) {
    struct Figure {
        const char* column;
        const char* label;
        std::optional<double> value;
    };
    const Benefits& benefits = site_.benefits;
    const std::vector<Figure> figures{
        {"mean_flow_m3s", "mean flow (m3/s)", site_.mean_flow},
        {"mean_head_m", "mean useful head (m)", site_.mean_head},
        {"hydraulic_power_kw", "mean hydraulic power (kW)", site_.hydraulic_power / 1000.0},
        {"specific_speed", "specific speed", site_.specific_speed},
        {"rated_flow_m3s", "rated flow (m3/s)", site_.rated_flow},
        {"peak_power_kw", "peak electric power (kW)", site_.peak_power / 1000.0},
        {"mean_efficiency", "mean efficiency", site_.yearly_kwh / (8.76 * site_.hydraulic_power)},
        {"energy_mwh_per_year", "energy (MWh a year)", site_.yearly_kwh / 1000.0},
        {"toe_per_year", "oil equivalent (t a year)", benefits.toe},
        {"co2_t_per_year", "CO2 (t a year)", benefits.co2},
        {"saving_per_year", "saving a year", benefits.saving()},
        {"payback_year", "payback year", benefits.payback_year},
        {"npv", "net present value", benefits.net_present_value}};
    std::vector<std::string> columns{"machine"};
    std::vector<CsvTable::Cell> row{to_string(machine)};
    TextTable table{"Results", {"machine", std::string{to_string(machine)}}};
    for (const auto& [column, label, value] : figures) {
        columns.emplace_back(column);
        row.emplace_back(value);
        table.rows.push_back({label, value ? detail::figure_text(*value) : "never"});
    }
    files_->add_table("assessment.csv", columns).add_row(row);
    files_->add_summary("site", table);
}

/// Each flow of the duration curve is also tried as the rated one.
void AssessmentFiles::add_durations() {
    const FlowDurationCurve curve{log_->records};
    CsvTable& table = files_->add_table(
        "flow_duration.csv", {"share_of_time", "flow_m3s", "energy_mwh_per_year_if_rated"});
    PlotLine flows{"flow"};
    PlotLine yields{"energy"};
    SiteOptions trial = options_;
    for (int percent = 0; percent <= 100; ++percent) {
        const double flow = curve.flow_at(percent / 100.0);
        trial.rated_flow = flow;
        const double energy =
            flow > 0.0 ? assess_site(log_->records, trial).yearly_kwh / 1000.0 : 0.0;
        table.add_row({percent / 100.0, flow, energy});
        flows.points.push_back({1.0 * percent, 1000.0 * flow});
        yields.points.push_back({1000.0 * flow, energy});
    }
    std::ranges::reverse(yields.points);
    const double rated = 1000.0 * site_.rated_flow;
    PlotLine efficiency{"from water to wire"};
    for (const Point point : options_.part_load) {
        efficiency.points.push_back({rated * point.x, options_.efficiency * point.y});
    }
    files_->add_card(
        detail::html_plot(
            {"Flow duration",
             "share of the time (%)",
             "L/s",
             {flows, {"rated flow", {{0.0, rated}, {100.0, rated}}, LineStyle::dashed}}}) +
        detail::html_plot({"Yield by the turbine's size",
                           "rated flow (L/s)",
                           "MWh a year",
                           {yields, {"chosen", {{rated, site_.yearly_kwh / 1000.0}}}}}) +
        detail::html_plot({"Efficiency", "flow (L/s)", "share", {efficiency}}));
}

void AssessmentFiles::add_periods() {
    CsvTable& table = files_->add_table("periods.csv", {"start_s", "length_s", "flow_m3s", "head_m",
                                                        "power_kw", "energy_kwh", "billed_kwh"});
    Plot plot{"Power", "time (days)", "kW", {{"generated"}}};
    const bool has_bills = !log_->billed_kwh.empty();
    if (has_bills) {
        plot.lines.push_back({"drawn by the pumps"});
    }
    for (std::size_t row = 0; row < log_->records.size(); ++row) {
        const SiteRecord& record = log_->records[row];
        const double hours = record.length.count() / 3600.0;
        const double power = site_power(record, site_.rated_flow, options_) / 1000.0;
        const std::optional<double> billed =
            has_bills ? std::optional{log_->billed_kwh[row]} : std::nullopt;
        table.add_row({log_->starts[row].count(), record.length.count(), record.flow, record.head,
                       power, power * hours, billed});
        for (const Seconds time : {log_->starts[row], log_->starts[row] + record.length}) {
            plot.lines[0].points.push_back({time / detail::one_day, power});
            if (billed) {
                plot.lines[1].points.push_back({time / detail::one_day, *billed / hours});
            }
        }
    }
    files_->add_card(detail::html_plot(plot));
}

}  // namespace

int assess(const AssessJob& job, SiteOptions options, const std::filesystem::path& out) {
    SiteLog log = read_site_log(job.log);
    const MachineType machine = choose_machine(job, log, options);
    JobFiles files{out};
    files.warn(log.warnings);
    AssessmentFiles assessment{log, std::move(options), files};
    assessment.add_results(machine);
    assessment.add_durations();
    assessment.add_periods();
    for (const std::string& text : log.assumptions) {
        files.assume(text);
    }
    files.finish("Energy recovery: " + job.log.file.filename().string(), "Assessment");
    return 0;
}

}  // namespace headrace::cli
