// The table that fits a station's valves and turbines to a logger file.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "headrace/io/logger_csv.hpp"
#include "headrace/twin/station_calibrator.hpp"
#include "scenario/reader.hpp"

namespace headrace::detail::scenario {

// NOLINTBEGIN(misc-use-anonymous-namespace): Table would not find them in one

static auto names_of(Tag<DateOrder> /*tag*/) {
    return std::to_array<std::string_view>({"day_first", "month_first", "year_first"});
}

static auto names_of(Tag<TimeFormat> /*tag*/) {
    return std::to_array<std::string_view>({"hours_minutes", "minutes_seconds", "serial_date"});
}

static void describe(Table& table, LoggerOptions& options) {
    table.read("encoding", options.encoding)
        .read("date_order", options.date_order)
        .read("time_unit", options.time_unit)
        .read("time_format", options.time_format)
        .read("time_column", options.time_column)
        .read("header_line", options.header_line)
        .read("gap_values", options.gap_values);
    if (const auto mark = table.find("decimal_mark")) {
        options.decimal_mark =
            mark->choice(std::to_array<std::string_view>({".", ","})) == 0 ? '.' : ',';
    }
    if (const auto zones = table.find("zone_offsets")) {
        for (const Field& zone : zones->members()) {
            convert(zone, options.zone_offsets[zone.value->key]);
        }
    }
}

/// A Channel whose column is yet to be looked up: its name, or a table with that and more.
struct NamedChannel {
    std::optional<Field> column;
    Channel channel;

    [[nodiscard]] Channel in(const LoggerTable& records) const {
        Channel found = channel;
        if (column) {
            column->blame([&] { found.index = records.channel(column->id()); });
        }
        return found;
    }
};

static void convert(const Field& field, NamedChannel& named) {
    if (field.value->kind != Value::Kind::table) {
        named.column = field;
        return;
    }
    Table table{field};
    named.column = table.find("column");
    table.read("scale", named.channel.scale).read("offset", named.channel.offset).done();
}

// NOLINTEND(misc-use-anonymous-namespace)

namespace {

/// The file is found from the scenario file's folder. A fault in it keeps its own line too.
LoggerTable read_records(const Field& place, const std::string& file,
                         const LoggerOptions& options) {
    try {
        return read_logger_csv(std::filesystem::path{place.context->file}.parent_path() / file,
                               options);
    } catch (const InputError& error) {
        const Diagnostic& cause = error.diagnostics().front();
        place.refuse(cause.line > 0
                         ? fmt::format("{}, line {}: {}", file, cause.line, cause.message)
                         : file + ": " + cause.message,
                     cause.problem);
    }
}

/// Reads the keys that valves and turbines share, and ends the table.
LinkChannels read_channels(Table& table, LinkId& link, const LoggerTable& records) {
    std::array<NamedChannel, 4> named;
    LinkChannels channels;
    table.need("link", link)
        .need("opening", named[0])
        .need("flow", named[1])
        .need("upstream_head", named[2])
        .need("downstream_head", named[3])
        .read("least_flow", channels.least_flow)
        .done();
    channels = {named[0].in(records), named[1].in(records), named[2].in(records),
                named[3].in(records), channels.least_flow};
    for (const Record& record : records.records) {
        const Channel& opening = channels.opening;
        const double value =
            opening.offset + (opening.index ? opening.scale * record.values[*opening.index] : 0.0);
        if (value > 1.5) {
            table.field().refuse(
                fmt::format("an opening runs from 0 to 1, but this one reaches {:g}; for per cent, "
                            "give scale = 0.01",
                            value));
        }
    }
    return channels;
}

/// Where a formula stands in the file, and whether the file has a law to fall back on.
struct FormulaPlace {
    Field field;
    std::string name;
    bool has_guess = false;
};

void add_fit(const FormulaPlace& place, const FitReport& report, TextTable& table,
             ModelDraft& draft) {
    if (!report.succeeded()) {
        if (!place.has_guess) {
            place.field.refuse(
                report.failure +
                "; check its channels and their units, or give a law to fall back on");
        }
        draft.warnings.push_back(place.field.diagnostic(Problem::decisive_assumption,
                                                        report.failure + "; the given law stands"));
        draft.warnings.back().severity = Severity::warning;
        return;
    }
    const Interval openings = report.covered.back();
    table.rows.push_back({place.name, fmt::format("{:.5g}", fmt::join(report.parameters, ", ")),
                          std::to_string(report.used), std::to_string(report.outliers),
                          fmt::format("{:.2g}", report.rms_error),
                          fmt::format("{:.4f}", report.r_squared),
                          fmt::format("{:.2f} to {:.2f}", openings.min, openings.max)});
}

}  // namespace

void read_station_calibrator(Table& table, ModelDraft& draft) {
    std::string file;
    LoggerOptions logger;
    StationOptions options;
    const auto valves = table.find("valves");
    const auto turbines = table.find("turbines");
    table.need("file", file)
        .read("logger", logger)
        .read("stuck_after", options.calibrator.stuck_after)
        .done();
    require(valves || turbines, "it needs valves or turbines to fit");
    const LoggerTable records = read_records(table.field(), file, logger);
    draft.warnings.insert(draft.warnings.end(), records.warnings.begin(), records.warnings.end());

    std::vector<FormulaPlace> places;
    for (const Field& field : valves ? valves->items(true) : std::vector<Field>{}) {
        Table entry{field};
        FittedValve& valve = options.valves.emplace_back();
        valve.channels = read_channels(entry.read("law", valve.law), valve.link, records);
        places.push_back({field, draft.model[valve.link].id, entry.find("law").has_value()});
    }
    for (const Field& field : turbines ? turbines->items(true) : std::vector<Field>{}) {
        Table entry{field};
        FittedTurbine& turbine = options.turbines.emplace_back();
        NamedChannel power;
        entry.need("power", power)
            .read("min_flap", turbine.flap.min)
            .read("max_flap", turbine.flap.max);
        entry.read("resistance", turbine.resistance).read("efficiency", turbine.efficiency);
        turbine.channels = read_channels(entry, turbine.link, records);
        turbine.power = power.in(records);
        for (const char* surface : {"resistance", "efficiency"}) {
            places.push_back({field, draft.model[turbine.link].id + " " + surface,
                              entry.find(surface).has_value()});
        }
    }

    options.calibrator.window = Seconds{std::numeric_limits<double>::max()};  // the whole file
    StationCalibrator station{draft.model, options};
    for (const Record& record : records.records) {
        station.add(record);
    }
    station.calibrate();
    TextTable fits{
        "Laws fitted to " + file,
        {"law", "coefficients", "records", "outliers", "rms error", "R2", "openings covered"}};
    for (std::size_t formula = 0; formula < places.size(); ++formula) {
        add_fit(places[formula], station.calibrator().report(formula), fits, draft);
    }
    draft.tables.push_back(std::move(fits));
    draft.model = station.model();
    draft.has_changed = true;
    const StationOptions fitted = station.options();
    for (const FittedValve& valve : fitted.valves) {
        draft.valves.erase(valve.link);
        draft.turbines.erase(valve.link);
    }
    for (const FittedTurbine& turbine : fitted.turbines) {
        draft.valves.erase(turbine.link);
        draft.turbines[turbine.link] = {
            "prs_turbine",
            {[law = turbine.turbine()](TurbinePoint point) { return law.power(point); }}};
    }
}

}  // namespace headrace::detail::scenario
