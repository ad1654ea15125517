#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <exception>
#include <iostream>
#include <sstream>
#include <stdexcept>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/assess.hpp"
#include "cli/bench.hpp"
#include "cli/calibrate.hpp"
#include "cli/numbers.hpp"
#include "cli/surge.hpp"
#include "cli/surveys.hpp"
#include "io/text_encoding.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

/// `store(text)` returns whether the text has the form that it is to have.
template <class Store>
CLI::Option* add_parsed(CLI::App& command, const std::string& flag, const std::string& help,
                        const char* form, Store store) {
    const auto take = [flag, form, store](const std::string& text) {
        if (cli::is_not_finite(text)) {  // a number, but none that can be used
            throw std::domain_error(flag + " must be finite");
        }
        if (!store(text)) {
            throw CLI::ValidationError(flag, "'" + text + "' is not " + form);
        }
    };
    return command.add_option_function<std::string>(flag, take, help);
}

template <class Value>
CLI::Option* with_default(CLI::Option* option, const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
        option->default_str(fmt::format("{}", value));
    }
    return option;
}

/// Into a double, or an optional one.
template <class Value>
CLI::Option* add_number(CLI::App& command, const std::string& flag, Value& value,
                        const std::string& help) {
    const auto store = [&value](const std::string& text) {
        const auto number = cli::parse_decimal(text);
        value = number.value_or(0.0);
        return number.has_value();
    };
    return with_default(
               add_parsed(command, flag, help, "a number with a decimal point, such as 1.5", store),
               value)
        ->type_name("X");
}

CLI::Option* add_count(CLI::App& command, const std::string& flag, int& value,
                       const std::string& help, int least) {
    const auto store = [&value, least](const std::string& text) {
        const double number = cli::parse_decimal(text).value_or(-1.0);
        value = static_cast<int>(std::clamp(number, 0.0, 1e6));
        return number == value && value >= least;
    };
    return with_default(add_parsed(command, flag, help,
                                   least > 0 ? "a whole number from 1 to a million"
                                             : "a whole number up to a million",
                                   store),
                        value)
        ->type_name("N");
}

/// In s, into a double or an optional one.
template <class Value>
CLI::Option* add_time(CLI::App& command, const std::string& flag, Value& value,
                      const std::string& help) {
    const auto store = [&value](const std::string& text) {
        const auto time = cli::parse_time(text);
        value = time.value_or(Seconds{}).count();
        return time.has_value();
    };
    return with_default(add_parsed(command, flag, help, cli::time_forms, store), value)
        ->type_name("TIME");
}

void add_network_options(CLI::App& command, cli::Job& job) {
    command.add_option("network", job.network, "EPANET input file")
        ->required()
        ->type_name("NET.inp");
    command
        .add_option("--encoding", job.encoding,
                    "The file's code page, such as GBK, if it is not Unicode")
        ->type_name("NAME");
}

void add_job_options(CLI::App& command, cli::Job& job) {
    add_network_options(command, job);
    add_time(command, "--duration", job.duration,
             "Simulate this long instead of the file's duration");
    add_number(command, "--accuracy", job.accuracy,
               "Replace the file's accuracy, and lift its limit on trials");
}

void add_scenario_option(CLI::App& command, cli::Job& job) {
    command
        .add_option("--scenario", job.scenario,
                    "Elements, devices, events, controllers and options; flags override it")
        ->type_name("FILE.toml");
}

void add_out_option(CLI::App& command, std::filesystem::path& out) {
    command.add_option("--out", out, "Folder for the results")->required()->type_name("DIR");
}

void add_output_options(CLI::App& command, cli::OutputJob& job) {
    add_out_option(command, job.folder);
    command
        .add_option("--nodes", job.nodes,
                    "Write only these nodes and the --links, and plot them; * and ? are wildcards")
        ->type_name("ID,ID")
        ->allow_extra_args(false);
    command.add_option("--links", job.links, "The same for links")
        ->type_name("ID,ID")
        ->allow_extra_args(false);
}

CLI::App* add_command(CLI::App& app, const char* name, const char* help,
                      std::initializer_list<const char*> examples) {
    std::string footer = "Examples:";
    for (const char* arguments : examples) {
        footer += std::string{"\n  headrace "} + name + " " + arguments;
    }
    return app.add_subcommand(name, help)->footer(footer);
}

/// The names are in the order of the enumerators.
template <class Enum>
CLI::Option* add_choice(CLI::App& command, const std::string& flag, std::optional<Enum>& choice,
                        const std::vector<std::string>& names, const std::string& help) {
    const auto choose = [&choice, names](const std::string& name) {
        choice = static_cast<Enum>(std::ranges::find(names, name) - names.begin());
    };
    return command.add_option_function<std::string>(flag, choose, help)
        ->check(CLI::IsMember(names));
}

void add_local_tank_options(CLI::App& command, cli::Job& job) {
    CLI::Option* flag = command.add_flag("--local-tanks", job.local_tanks,
                                         "Put a private tank behind every demand");
    const auto store_hours = [&job](const std::string& text) {
        job.storage_time = cli::parse_time(text, std::chrono::hours{1});
        return job.storage_time.has_value();
    };
    add_parsed(command, "--tank-hours", "Of the highest demand that each holds", cli::time_forms,
               store_hours)
        ->type_name("HOURS")
        ->default_str("2")
        ->needs(flag);
    add_number(command, "--service-pressure", job.service_pressure,
               "In m; at it, an empty tank takes in the highest demand")
        ->default_str("25")
        ->needs(flag);
    add_number(command, "--initial-fill", job.initial_fill, "From 0 to 1")
        ->default_str("0.5")
        ->needs(flag);
}

void add_site_options(CLI::App& command, SiteOptions& options) {
    Economics& economics = options.economics;
    for (const auto& [flag, value, help] :
         {std::tuple{"--efficiency", &options.efficiency, "From water to wire"},
          {"--rpm", &options.rpm, "Of the generator"},
          {"--price", &economics.price, "Per kWh"},
          {"--certificate-price", &economics.certificate_price, "Per toe saved"},
          {"--investment", &economics.investment, "Per site"},
          {"--yearly-cost", &economics.yearly_cost, "Per site"},
          {"--discount-rate", &economics.discount_rate, "Per year"}}) {
        add_number(command, flag, *value, help);
    }
    add_count(command, "--years", economics.years, "For the net present value", 0);
}

/// The reader's messages name these by their fields, with _ for -.
void add_logger_options(CLI::App& command, LoggerOptions& options, const char* encoding_flag) {
    const char* group = "Reading the table";
    command
        .add_option(encoding_flag, options.encoding,
                    "Its code page, such as GBK, if it is not Unicode")
        ->type_name("NAME")
        ->group(group);
    command.add_option("--time-column", options.time_column, "Where several could be the time")
        ->type_name("NAME")
        ->group(group);
    add_choice(command, "--date-order", options.date_order,
               {"day-first", "month-first", "year-first"}, "Where the dates leave it open")
        ->group(group);
    add_choice(command, "--time-format", options.time_format,
               {"hours-minutes", "minutes-seconds", "serial-date"},
               "What 12:30 or 45098.5 stands for")
        ->group(group);
    add_parsed(command, "--decimal-mark", "A point or a comma", "a point or a comma",
               [&options](const std::string& text) {
                   options.decimal_mark = text == "," ? ',' : '.';
                   return text == "," || text == ".";
               })
        ->type_name("MARK")
        ->group(group);
    add_parsed(command, "--time-unit", "What a time that is a plain number counts, such as 1h",
               cli::time_forms,
               [&options](const std::string& text) {
                   options.time_unit = cli::parse_time(text);
                   return options.time_unit.has_value();
               })
        ->type_name("TIME")
        ->group(group);
    command.add_option("--header-line", options.header_line, "The line that names the columns")
        ->type_name("N")
        ->group(group);
    command.add_option("--gap-values", options.gap_values, "Numbers that stand for no reading")
        ->type_name("X,X")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->group(group);
}

void add_assess_options(CLI::App& command, cli::AssessJob& job, SiteOptions& options) {
    cli::SiteLogJob& log = job.log;
    command.add_option("records", log.file, "A table of flows or electricity bills by date")
        ->required()
        ->type_name("FILE.csv");
    add_number(command, "--gross-head", log.gross_head, "From the source down to the turbine")
        ->type_name("M");
    command.add_option("--loss", log.loss, "The main loses this many m at this many m3/s")
        ->type_name("HEAD:FLOW");
    for (const auto& [flag, quantity, help] :
         {std::tuple{"--flow", &log.flow, "Of flows or volumes, if there are several"},
          {"--head", &log.head, "Of the useful head, in place of --gross-head"},
          {"--energy", &log.energy, "Of the pumps' billed energy, if there are several"},
          {"--wells", &log.wells, "Of what wells add to the pumped flow"}}) {
        command.add_option(flag, quantity->column, help)->type_name("COLUMN");
        command
            .add_option(std::string{flag} + "-unit", quantity->unit,
                        "If the column's name does not end in it")
            ->type_name("UNIT");
    }
    command
        .add_option("--pump", log.pumps,
                    "For bills, one for each pump; m, s2/m5, and 0.65 by default")
        ->type_name("SHARE:HEAD[:RESISTANCE[:EFFICIENCY]]")
        ->allow_extra_args(false);
    command.add_flag("--dated-at-end", log.dated_at_end,
                     "A row's date ends its period, and does not begin it");
    add_choice(command, "--machine", job.machine, {"auto", "pelton", "francis", "kaplan"},
               "By default, by the specific speed");
    add_count(command, "--jets", job.jets, "Of a Pelton", 1);
    add_number(command, "--rated-flow", options.rated_flow, "By default, the one that yields most")
        ->type_name("M3/S");
    command
        .add_option("--part-load", job.part_load,
                    "Points of the maker's curve, as shares of the rated flow and of --efficiency")
        ->type_name("FLOW:EFFICIENCY,...")
        ->delimiter(',')
        ->allow_extra_args(false);
    add_site_options(command, options);
    add_logger_options(command, log.logger, "--encoding");
}

void add_surge_options(CLI::App& command, cli::SurgeJob& job) {
    const auto events = [&](const char* flag, std::vector<std::string>& list, const char* form,
                            const char* help) {
        command.add_option(flag, list, help)->type_name(form)->allow_extra_args(false);
    };
    add_number(command, "--wave-speed", job.wave_speed, "In every pipe")
        ->type_name("M/S")
        ->default_str("1000");
    add_time(command, "--dt", job.time_step, "Time step; by default, one that fits every pipe");
    add_time(command, "--duration", job.duration,
             "Simulate this long; by default, until the peaks have passed");
    add_time(command, "--report-step", job.report_step, "Time between rows")->default_str("0.1");
    add_time(command, "--start", job.start,
             "Begin at this time of the extended-period run; events count from there")
        ->default_str("0");
    events("--close", job.closures, "LINK:START:SECONDS", "Shut a link; 0 seconds is at once");
    events("--trip", job.trips, "PUMP:START:INERTIA",
           "Cut a pump's power; inertia in kg m2, 0 to stop at once");
    events("--burst", job.bursts, "JUNCTION:START:COEFFICIENT",
           "Open a burst that passes this many m3/s at 1 m");
    add_number(command, "--pump-rpm", job.pump_rpm, "Rated speed of tripped pumps")
        ->type_name("RPM")
        ->default_str("1450");
    add_choice(command, "--friction", job.friction, {"steady", "quasi-steady", "unsteady"},
               "Friction model")
        ->default_str("quasi-steady");
    add_choice(command, "--grid", job.grid, {"adjust", "linear", "cubic"},
               "Adjust wave speeds by up to 10 %, or interpolate")
        ->default_str("adjust");
    command.add_flag("--moving-tanks", job.moving_tanks,
                     "Move tanks by their whole inflow, and not by its change since the start");
    command.add_flag("--pipe-envelopes", job.pipe_envelopes,
                     "Also write the extremes at every grid point");
    command.add_flag("--no-cavities", job.no_cavities, "Let pressures fall below vapour pressure");
    command.add_flag("--refine", job.refine,
                     "Run again with half the step, and show how far the extremes move");
    command
        .add_option("--compare", job.compare,
                    "Also run this scenario, and lay its envelope over the first")
        ->type_name("FILE.toml");
    events("--along", job.along, "NODE,NODE",
           "Draw the envelope along the way through these nodes");
}

void add_survey_options(CLI::App& command, cli::Job& job, cli::SurveyJob& survey,
                        cli::OutputJob& output) {
    add_network_options(command, job);
    add_out_option(command, output.folder);
    add_time(command, "--start", survey.start, "The time of the extended-period run");
    add_count(command, "--threads", survey.threads, "0 is one for each core", 0);
}

void add_fire_options(CLI::App& command, cli::SurveyJob& survey, cli::OutputJob& output) {
    add_number(command, "--min-pressure", survey.min_pressure, "That must be kept")
        ->type_name("M")
        ->default_str("14");
    command.add_option("--nodes", output.nodes, "Only these junctions; * and ? are wildcards")
        ->type_name("ID,ID")
        ->allow_extra_args(false);
}

void add_outage_options(CLI::App& command, cli::SurveyJob& survey, cli::OutputJob& output) {
    add_number(command, "--min-pressure", survey.min_pressure,
               "At which no demand is met, instead of the file's")
        ->type_name("M");
    add_number(command, "--required-pressure", survey.required_pressure,
               "At which all demand is met, instead of the file's")
        ->type_name("M");
    CLI::Option* valves =
        command
            .add_option("--valves", survey.valves,
                        "Isolation valves by link and node; shuts the segments between them")
            ->type_name("FILE.csv");
    command.add_option("--links", output.links, "Only these, which may be pumps and valves too")
        ->type_name("ID,ID")
        ->allow_extra_args(false)
        ->excludes(valves);
}

void add_calibrate_options(CLI::App& command, cli::CalibrateJob& job) {
    command
        .add_option("--measurements", job.measurements,
                    "Logger data, with columns such as 'J12 pressure (m)' and 'P7 flow (L/s)'")
        ->required()
        ->type_name("FILE.csv");
    command
        .add_option("--groups", job.groups,
                    "What to fit, by parameter (roughness, demand, leak), group and id")
        ->type_name("FILE.csv");
    add_time(command, "--first-reading", job.first_reading,
             "Its time in the run; by default, by the file's clock");
    add_number(command, "--pressure-error", job.head_error,
               "Standard deviation; by default, that of the residuals")
        ->type_name("M");
    add_number(command, "--flow-error", job.flow_error, "The same, as a share of a meter's flow")
        ->type_name("SHARE");
    add_logger_options(command, job.logger, "--measurements-encoding");
}

/// By default glibc gives large blocks back to the system at once. Mapping their pages again for
/// the next phase takes longer than reading a network does.
void keep_freed_memory() {
#ifdef __GLIBC__
    constexpr int mebibyte = 1 << 20;
    mallopt(M_MMAP_THRESHOLD, 32 * mebibyte);   // NOLINT(concurrency-mt-unsafe)
    mallopt(M_TRIM_THRESHOLD, 256 * mebibyte);  // NOLINT(concurrency-mt-unsafe)
#endif
}

int dispatch(int argc, char** argv) {
    CLI::App app{"Simulates pressurised water networks.", "headrace"};
    app.set_version_flag("--version", "headrace " HEADRACE_VERSION);
    app.require_subcommand(1);
    app.footer(
        "Examples:\n"
        "  headrace check town.inp\n"
        "  headrace run town.inp --out results\n"
        "  headrace surge town.inp --out surge --close Reducer:1:2\n"
        "Each command has its own --help. Results are in SI units.\n"
        "A time is in seconds, or has a unit or colons: 90, 15min, 24h, 1:30.\n"
        "Exit codes: 0 done, 1 bad input or output, 2 bad arguments, 3 a solve failed.");
    cli::Job job;
    cli::OutputJob output;

    CLI::App* check =
        add_command(app, "check", "List the problems of a file, and of its solution at time zero",
                    {"town.inp", "town.inp --duration 24h"});
    add_job_options(*check, job);

    CLI::App* run = add_command(
        app, "run", "Simulate a network, and write report.html, nodes.csv and links.csv",
        {"town.inp --out results",
         "town.inp --out results --nodes 'Market,T*' --links Reducer --report-step 15min"});
    add_job_options(*run, job);
    add_time(*run, "--report-step", job.report_step, "Time between rows, instead of the file's");
    add_output_options(*run, output);
    add_choice(*run, "--format", output.format, {"csv", "out"},
               "With out, write only results.out, in EPANET's binary format")
        ->default_str("csv");
    add_scenario_option(*run, job);
    add_local_tank_options(*run, job);

    CLI::App* fire = add_command(app, "fire", "Find the fire flow that each junction can give",
                                 {"town.inp --out fire", "town.inp --out fire --start 18h"});
    cli::SurveyJob survey;
    add_survey_options(*fire, job, survey, output);
    add_fire_options(*fire, survey, output);

    CLI::App* outages =
        add_command(app, "outages", "Find the demand that is lost with each pipe or segment shut",
                    {"town.inp --out outages --required-pressure 20"});
    add_survey_options(*outages, job, survey, output);
    add_outage_options(*outages, survey, output);

    CLI::App* calibrate =
        add_command(app, "calibrate", "Fit roughnesses, demands and leaks to logger data",
                    {"town.inp --measurements loggers.csv --out fitted"});
    add_network_options(*calibrate, job);
    add_out_option(*calibrate, output.folder);
    cli::CalibrateJob calibrate_job;
    add_calibrate_options(*calibrate, calibrate_job);

    CLI::App* sites = add_command(app, "sites", "Rank a network's PRVs as turbine sites",
                                  {"town.inp --out sites --price 0.12 --investment 40000"});
    add_job_options(*sites, job);
    add_out_option(*sites, output.folder);
    SiteOptions site_options;
    add_site_options(*sites, site_options);

    CLI::App* assess = add_command(
        app, "assess", "Assess a turbine site from a table of its flows or electricity bills",
        {"flows.csv --out site --gross-head 289 --loss 68:0.03 --jets 2",
         "bills.csv --out site --gross-head 289 --loss 68:0.03 --pump 1:210 --wells wells_m3s"});
    add_out_option(*assess, output.folder);
    cli::AssessJob assess_job;
    add_assess_options(*assess, assess_job, site_options);

    CLI::App* surge =
        add_command(app, "surge", "Simulate water hammer, and write the same files and envelopes",
                    {"town.inp --out surge --close Reducer:1:2 --duration 30",
                     "town.inp --out surge --trip Lift:1:0.2 --wave-speed 400 --pipe-envelopes",
                     "town.inp --out surge --trip Lift:1:0.2 --refine"});
    add_network_options(*surge, job);
    add_output_options(*surge, output);
    add_scenario_option(*surge, job);
    cli::SurgeJob surge_job;
    add_surge_options(*surge, surge_job);

    CLI::App* bench =
        add_command(app, "bench", "Time reading and simulating, and print the best times as JSON",
                    {"town.inp", ". --variant default,newton --table"});
    add_job_options(*bench, job);
    bench->get_option("network")->description("EPANET input file, or a folder of them");
    cli::BenchJob bench_job;
    bench->add_option("--variant", bench_job.variants, "Solver variants to compare")
        ->check(CLI::IsMember(cli::variant_names()))
        ->delimiter(',')
        ->allow_extra_args(false);
    bench->add_flag("--table", bench_job.as_table, "Print a table instead of JSON");
    add_count(*bench, "--repeat", bench_job.repeat, "Number of cold runs", 1);

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        std::ostringstream complaint;  // it may repeat an argument in any encoding
        const int code = app.exit(error, std::cout, complaint);
        std::cerr << detail::as_utf8(complaint.str());
        return code == 0 ? 0 : cli::exit_usage;
    }
    try {
        if (check->parsed()) {
            return cli::check(job);
        }
        if (fire->parsed()) {
            return cli::fire(job, survey, output);
        }
        if (outages->parsed()) {
            return cli::outages(job, survey, output);
        }
        if (calibrate->parsed()) {
            return cli::calibrate(job, calibrate_job, output.folder);
        }
        if (sites->parsed()) {
            return cli::sites(job, site_options, output.folder);
        }
        if (assess->parsed()) {
            return cli::assess(assess_job, site_options, output.folder);
        }
        if (surge->parsed()) {
            return cli::surge(job, surge_job, output);
        }
        return run->parsed() ? cli::run(job, output) : cli::bench(job, bench_job);
    } catch (const Error& error) {
        cli::print_diagnostics(error.diagnostics());
        return cli::exit_code_for(error.diagnostics());
    }
}

}  // namespace

int main(int argc, char** argv) {
    keep_freed_memory();
    try {
        const int code = dispatch(argc, argv);
        if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
            throw std::runtime_error("standard output cannot be written");
        }
        return code;
    } catch (const std::bad_alloc&) {
        std::cerr << "error: there is not enough memory for this run\n";
        return cli::exit_bad_input;
    } catch (const std::exception& error) {
        std::cerr << "error: " << detail::as_utf8(error.what()) << '\n';
        return cli::exit_bad_input;
    }
}
