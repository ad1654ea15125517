#include "cli/surveys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/job_files.hpp"
#include "cli/list_file.hpp"
#include "cli/progress.hpp"
#include "cli/selection.hpp"
#include "headrace/ensemble/fire_flow.hpp"
#include "headrace/ensemble/outages.hpp"
#include "io/report/map.hpp"
#include "io/report/markup.hpp"

namespace headrace::cli {
namespace {

constexpr std::size_t rows_shown = 10;

SurveyOptions survey_options(const SurveyJob& job, std::size_t count, ProgressLine& progress) {
    return {.start = Seconds{job.start},
            .threads = static_cast<unsigned>(job.threads),
            .progress = [&progress, count](std::size_t done) {
                progress.show(static_cast<double>(done) / static_cast<double>(count), "done");
            }};
}

std::string instant_of(const SurveyJob& job) {
    return fmt::format(
        "time: {} into the run; tank levels and the commands of controls stay as they are then",
        detail::clock_text(Seconds{job.start}));
}

std::string litres_text(double flow) { return detail::figure_text(1000.0 * flow); }

/// The other results stand, but the exit code tells of these.
int conclude(JobFiles& files, const std::vector<Diagnostic>& failures, std::string_view title,
             const Job& job) {
    files.warn(failures);
    files.finish(fmt::format("{}: {}", title, job.network.filename().string()), title);
    if (failures.empty()) {
        return 0;
    }
    fmt::print(stderr, "error: rows without a result: {}\n", failures.size());
    return exit_failed_solve;
}

void add_fire_summary(JobFiles& files, const Network& network, std::vector<FireFlow> flows,
                      double limit) {
    const auto is_low = [&](const FireFlow& flow) { return !(flow.static_pressure >= limit); };
    const auto low = std::ranges::count_if(flows, is_low);
    std::erase_if(flows, [&](const FireFlow& flow) { return !flow.available || is_low(flow); });
    std::ranges::sort(flows, {}, [](const FireFlow& flow) {
        return std::pair{flow.available, flow.junction.index};
    });
    TextTable table{"The least fire flows", {"junction", "available (L/s)", "limited at"}};
    for (const FireFlow& flow : std::span{flows}.first(std::min(flows.size(), rows_shown))) {
        table.rows.push_back({network[flow.junction].id, litres_text(flow.available.value_or(0.0)),
                              flow.limiting_node ? network[*flow.limiting_node].id : ""});
    }
    files.add_summary("least fire flows", table);
    if (low > 0) {
        files.warn({{Severity::warning, Problem::negative_pressure,
                     fmt::format("junctions that are below {:g} m or cut off without a fire: {}; "
                                 "they have no fire flow, and limit no other",
                                 limit, low)}});
    }
}

/// What is shut in turn, and what it is called.
struct Closures {
    std::vector<NetworkSegment> segments;
    std::vector<std::string> names;
};

Closures pipe_closures(const Network& network, const OutputJob& output) {
    const auto chosen = select_elements(network, {}, output.links).links;
    Closures closures;
    for (std::uint32_t index = 0; index < (chosen ? chosen->size() : network.link_count());
         ++index) {
        const LinkId link = chosen ? (*chosen)[index] : LinkId{index};
        if (chosen || std::holds_alternative<Pipe>(network[link].element)) {
            closures.segments.push_back({{link}});
            closures.names.push_back(network[link].id);
        }
    }
    return closures;
}

Closures segment_closures(const Network& network, const std::filesystem::path& list,
                          JobFiles& files) {
    std::vector<IsolationValve> valves;
    read_list(list, {"link", "node"}, [&](const std::vector<std::string>& cells) {
        const auto [id, node] =
            valves.emplace_back(link_named(network, cells[0]), node_named(network, cells[1]));
        if (node != network[id].from && node != network[id].to) {
            throw InputError(Problem::invalid_value,
                             fmt::format("link '{}' does not end at '{}'", cells[0], cells[1]));
        }
    });
    Closures closures{find_segments(network, valves), {}};
    CsvTable& table = files.add_table("segments.csv", {"segment", "kind", "id"});
    for (const NetworkSegment& segment : closures.segments) {
        const std::string& name =
            closures.names.emplace_back(fmt::format("S{}", closures.names.size() + 1));
        for (const LinkId link : segment.links) {
            table.add_row({name, "link", network[link].id});
        }
        for (const NodeId node : segment.nodes) {
            table.add_row({name, "node", network[node].id});
        }
    }
    return closures;
}

Network with_limits(const Network& network, const SurveyJob& job, JobFiles& files) {
    Model model = network.model();
    PressureLimits& limits = model.options.demand.limits;
    limits = {job.min_pressure.value_or(limits.minimum),
              job.required_pressure.value_or(limits.required)};
    if (!(limits.required > limits.minimum)) {
        throw InputError(
            Problem::invalid_value,
            fmt::format("--required-pressure must be above the least, {:g} m", limits.minimum));
    }
    files.assume(fmt::format("demands: none at {:.4g} m, all at {:.4g} m, with the exponent {:g}",
                             limits.minimum, limits.required, model.options.demand.exponent));
    if (!job.required_pressure && limits.required < 1.0) {
        files.warn({{Severity::warning, Problem::decisive_assumption,
                     fmt::format("the file's required pressure is {:.2g} m, so a junction with any "
                                 "pressure at all counts as served; give --required-pressure",
                                 limits.required)}});
    }
    return Network{std::move(model)};
}

void add_outage_cards(JobFiles& files, const Network& network, const Closures& closures,
                      const OutageReport& report) {
    std::vector<std::pair<double, std::size_t>> worst;
    detail::FigureMap map{.title = "Demand that is lost with each link out of service",
                          .unit = "L/s",
                          .is_high_bad = true};
    for (std::size_t index = 0; index < report.outages.size(); ++index) {
        const DemandShortfall shortfall =
            report.outages[index].shortfall.value_or(DemandShortfall{});
        const double added = shortfall.unserved - report.intact.unserved;
        if (added > 1e-4 * report.requested) {
            worst.emplace_back(-added, index);
            for (const LinkId link : closures.segments[index].links) {
                map.figures.push_back({link, 1000.0 * added});
            }
        }
    }
    files.add_card(detail::html_figure_map(network, map));
    std::ranges::sort(worst);
    TextTable table{"The worst outages",
                    {"shut", "unserved (L/s)", "of the demand (%)", "junctions cut off", "short"}};
    const auto add_row = [&](const std::string& name, const DemandShortfall& shortfall) {
        table.rows.push_back(
            {name, litres_text(shortfall.unserved),
             fmt::format("{:.1f}", 100.0 * shortfall.unserved / std::max(report.requested, 1e-300)),
             std::to_string(shortfall.cut_off_junctions),
             std::to_string(shortfall.short_junctions)});
    };
    add_row("(nothing)", report.intact);
    for (const auto& [loss, index] : std::span{worst}.first(std::min(worst.size(), rows_shown))) {
        add_row(closures.names[index], report.outages[index].shortfall.value_or(DemandShortfall{}));
    }
    files.add_summary("worst outages", table);
}

}  // namespace

int fire(const Job& job, const SurveyJob& survey, const OutputJob& output) {
    const Network network = job.read();
    const auto is_junction = [](const Node& node) {
        return std::holds_alternative<Junction>(node.element);
    };
    FireOptions options;
    options.min_pressure = survey.min_pressure.value_or(options.min_pressure);
    if (const auto chosen = select_elements(network, output.nodes, {}).nodes) {
        std::ranges::copy_if(*chosen, std::back_inserter(options.junctions),
                             [&](NodeId node) { return is_junction(network[node]); });
        detail::require(!options.junctions.empty(), "--nodes names no junction");
    }
    JobFiles files{output.folder};
    files.warn(network.warnings());
    CsvTable& table = files.add_table("fire.csv", {"id", "available_m3s", "limiting_node",
                                                   "static_pressure_m", "residual_pressure_m"});
    ProgressLine progress;
    const auto all = std::ranges::count_if(network.model().nodes, is_junction);
    options.survey = survey_options(
        survey,
        options.junctions.empty() ? static_cast<std::size_t>(all) : options.junctions.size(),
        progress);
    const std::vector<FireFlow> flows = fire_flows(network, options);
    progress.clear();

    detail::FigureMap map{.title = "Available fire flow", .unit = "L/s"};
    std::vector<Diagnostic> failures;
    for (const FireFlow& flow : flows) {
        const std::string& id = network[flow.junction].id;
        const std::string limiting = flow.limiting_node ? network[*flow.limiting_node].id : "";
        table.add_row({id, flow.available, limiting, flow.static_pressure, flow.residual_pressure});
        map.figures.push_back({flow.junction, 1000.0 * flow.available.value_or(NAN)});
        if (!flow.available) {
            failures.push_back({Severity::warning, Problem::not_converged,
                                fmt::format("a fire at '{}': {}", id, flow.failure)});
        }
    }
    files.add_card(detail::html_figure_map(network, map));
    add_fire_summary(files, network, flows, options.min_pressure);
    files.assume(
        fmt::format("limit: {:g} m at the fire, and at every junction with a demand that "
                    "had it before; the hydrant itself loses no head",
                    options.min_pressure));
    files.assume(instant_of(survey));
    files.assume(
        network.model().options.demand.pressure_driven
            ? "other demands: pressure-driven, as in the file, so they give way to the fire"
            : "other demands: met in full");
    return conclude(files, failures, "Fire flow", job);
}

int outages(const Job& job, const SurveyJob& survey, const OutputJob& output) {
    const Network given = job.read();
    JobFiles files{output.folder};
    files.warn(given.warnings());
    const Network network = with_limits(given, survey, files);
    files.assume(instant_of(survey));
    const Closures closures = survey.valves.empty()
                                  ? pipe_closures(network, output)
                                  : segment_closures(network, survey.valves, files);
    CsvTable& table = files.add_table("outages.csv", {"id", "unserved_m3s", "added_unserved_m3s",
                                                      "cut_off_junctions", "short_junctions"});
    ProgressLine progress;
    const OutageReport report = survey_outages(
        network, closures.segments, survey_options(survey, closures.segments.size(), progress));
    progress.clear();

    std::vector<Diagnostic> failures;
    for (std::size_t index = 0; index < report.outages.size(); ++index) {
        const std::string& name = closures.names[index];
        if (const auto& lost = report.outages[index].shortfall) {
            table.add_row({name, lost->unserved, lost->unserved - report.intact.unserved,
                           static_cast<double>(lost->cut_off_junctions),
                           static_cast<double>(lost->short_junctions)});
        } else {
            const std::optional<double> none;
            table.add_row({name, none, none, none, none});
            failures.push_back(
                {Severity::warning, Problem::not_converged,
                 fmt::format("with '{}' shut: {}", name, report.outages[index].failure)});
        }
    }
    add_outage_cards(files, network, closures, report);
    return conclude(files, failures, "Outages", job);
}

}  // namespace headrace::cli
