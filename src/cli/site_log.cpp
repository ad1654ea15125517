#include "cli/site_log.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "cli/numbers.hpp"
#include "cli/units.hpp"
#include "headrace/energy/flow_estimates.hpp"
#include "io/logger/cells.hpp"

namespace headrace::cli {
namespace {

using detail::one_day;

const Unit* unit_ending(std::string_view name, std::span<const Unit> units) {
    const std::string words = as_words(name);
    const auto found = std::ranges::find_if(units, [&](const Unit& unit) {
        return words.ends_with(std::string(1, '_').append(unit.name));
    });
    return found != units.end() ? &*found : nullptr;
}

std::chrono::year_month_day date_of(Seconds time) {
    return std::chrono::sys_days{std::chrono::floor<std::chrono::days>(time)};
}

class SiteLogReader {
public:
    explicit SiteLogReader(const SiteLogJob& job)
        : job_(&job),
          table_(read_logger_csv(job.file, job.logger)),
          log_{.warnings = table_.warnings} {}

    [[nodiscard]] SiteLog read();

private:
    struct Column {
        std::size_t index = 0;
        Unit unit;

        /// In SI, and as a rate.
        [[nodiscard]] double at(const Record& record, Seconds length) const {
            return record.values[index] * unit.scale / (unit.is_total ? length.count() : 1.0);
        }
    };

    [[noreturn]] void refuse(std::string message) const {
        throw InputError({{.message = std::move(message), .file = job_->file.string()}});
    }
    void warn(std::string message) {
        log_.warnings.push_back({.severity = Severity::warning,
                                 .problem = Problem::decisive_assumption,
                                 .message = std::move(message),
                                 .file = job_->file.string()});
    }
    [[nodiscard]] std::string row_name(std::size_t row) const;
    [[nodiscard]] std::optional<Column> find(const LoggedQuantity& quantity,
                                             std::span<const Unit> units, std::string_view flag,
                                             bool is_needed);
    void find_columns();
    void read_flags();
    [[nodiscard]] std::vector<Seconds> period_lengths();
    /// Empty where a reading is missing.
    [[nodiscard]] std::optional<SiteRecord> record_of(const Record& row, Seconds length) const;
    void review();

    const SiteLogJob* job_;
    LoggerTable table_;
    SiteLog log_;
    std::optional<Column> flow_, energy_, wells_, head_;
    std::vector<BilledPump> pumps_;
    double resistance_ = 0.0;  // s²/m⁵
};

/// Elapsed times lie in the first years after 1970, where no bill does.
std::string SiteLogReader::row_name(std::size_t row) const {
    const Seconds time = table_.records[row].time;
    if (!(time > 3650.0 * one_day && time < 1e5 * one_day)) {
        return fmt::format("the row at {:g} s", time.count());
    }
    const std::chrono::year_month_day date = date_of(time);
    return fmt::format("the row of {}-{:02}-{:02}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

/// One that is needed and not named is the only one with a unit of its kind.
std::optional<SiteLogReader::Column> SiteLogReader::find(const LoggedQuantity& quantity,
                                                         std::span<const Unit> units,
                                                         std::string_view flag, bool is_needed) {
    std::string name = quantity.column;
    if (name.empty()) {
        if (!is_needed) {
            return std::nullopt;
        }
        const auto fits = [&](const std::string& column) {
            return table_.columns.size() == 1 || unit_ending(column, units) != nullptr;
        };
        if (std::ranges::count_if(table_.columns, fits) != 1) {
            refuse(
                fmt::format("say with --{} which column to use, or with --pump that the file has "
                            "bills; its columns are {}",
                            flag, fmt::join(table_.columns, ", ")));
        }
        name = *std::ranges::find_if(table_.columns, fits);
    }
    const std::size_t index = table_.channel(name);
    const Unit* unit = unit_ending(quantity.unit.empty() ? name : quantity.unit, units);
    const auto spelt = [](const Unit& known) {
        std::string text{known.name};
        std::ranges::replace(text, '_', '/');
        return text;
    };
    if (unit == nullptr) {
        std::vector<std::string> known(units.size());
        std::ranges::transform(units, known.begin(), spelt);
        refuse(fmt::format("the column {} has no known unit of {}; give --{}-unit as one of {}",
                           name, flag, flag, fmt::join(known, ", ")));
    }
    log_.assumptions.push_back(fmt::format("{}: the column {}, in {}", flag, name, spelt(*unit)));
    return Column{index, *unit};
}

void SiteLogReader::find_columns() {
    const bool has_bills = !job_->pumps.empty();
    detail::require(has_bills || (job_->energy.column.empty() && job_->wells.column.empty()),
                    "--energy and --wells are for bills, which need a --pump for each pump");
    detail::require(!has_bills || job_->flow.column.empty(),
                    "give either --flow, or --pump for bills");
    detail::require(job_->gross_head.has_value() == job_->head.column.empty(),
                    "give either --gross-head, or with --head a column of the useful head");
    detail::require(job_->gross_head || job_->loss.empty(), "--loss needs --gross-head");
    flow_ = find(job_->flow, flow_units, "flow", !has_bills);
    energy_ = find(job_->energy, energy_units, "energy", has_bills);
    wells_ = find(job_->wells, flow_units, "wells", false);
    head_ = find(job_->head, head_units, "head", false);
    if (has_bills && !wells_) {
        log_.assumptions.emplace_back("wells: none, so all that is pumped comes down the main");
    }
}

void SiteLogReader::read_flags() {
    for (const std::string& text : job_->pumps) {
        const std::vector<double> figures =
            figures_of(text, 2, 4, "--pump SHARE:HEAD[:RESISTANCE[:EFFICIENCY]]");
        BilledPump& pump = pumps_.emplace_back(BilledPump{figures[0], figures[1]});
        pump.resistance = figures.size() > 2 ? figures[2] : pump.resistance;
        pump.efficiency = figures.size() > 3 ? figures[3] : pump.efficiency;
        log_.assumptions.push_back(
            fmt::format("pump {}: lifts {:g} m, loses {:g} Q^2, at an efficiency of {:g}",
                        pumps_.size(), pump.static_head, pump.resistance, pump.efficiency));
    }
    if (!pumps_.empty()) {
        static_cast<void>(
            flows_from_bill(pumps_, {1.0, one_day}));  // so that no row gets the blame
    }
    if (!job_->gross_head) {
        return;
    }
    detail::require_positive(*job_->gross_head, "the gross head");
    if (job_->loss.empty()) {
        warn("the main is taken to lose no head, which overstates the yield; give --loss");
        return;
    }
    const std::vector<double> loss = figures_of(job_->loss, 2, 2, "--loss HEAD:FLOW");
    detail::require_not_negative(loss[0], "the head of --loss");
    detail::require_positive(loss[1], "the flow of --loss");
    resistance_ = loss[0] / (loss[1] * loss[1]);
    log_.assumptions.push_back(
        fmt::format("head: {:g} m, less a loss in the square of the flow, of {:g} m at {:g} m3/s",
                    *job_->gross_head, loss[0], loss[1]));
}

/// By row. Where rows are missing, one stands for the usual time or for its calendar month.
std::vector<Seconds> SiteLogReader::period_lengths() {
    const std::vector<Record>& rows = table_.records;
    std::vector<Seconds> steps;
    for (std::size_t row = 1; row < rows.size(); ++row) {
        steps.push_back(rows[row].time - rows[row - 1].time);
    }
    const auto repeated = std::ranges::find(steps, Seconds{});
    if (rows.size() < 2 ||
        (repeated != steps.end() && (energy_ || (flow_ && flow_->unit.is_total)))) {
        refuse(rows.size() < 2 ? "at least two rows are needed, to tell how long each one lasts"
                               : row_name(static_cast<std::size_t>(repeated - steps.begin())) +
                                     " is there twice; add the two up");
    }
    std::vector<Seconds> sorted = steps;
    std::erase(sorted, Seconds{});
    detail::require(!sorted.empty(), "all rows have the same time");
    std::ranges::sort(sorted);
    const Seconds usual = sorted[(sorted.size() - 1) / 2];
    const bool is_monthly = usual >= 28.0 * one_day && usual <= 31.0 * one_day &&
                            std::abs(rows.front().time / one_day) < 1e5 &&
                            std::abs(rows.back().time / one_day) < 1e5;
    std::vector<Seconds> lengths;
    Seconds missing{};
    for (std::size_t row = 0; row < rows.size(); ++row) {
        Seconds own = usual;
        if (is_monthly) {
            const std::chrono::year_month_day date =
                date_of(rows[row].time - (job_->dated_at_end ? one_day : Seconds{}));
            own = one_day *
                  static_cast<unsigned>((date.year() / date.month() / std::chrono::last).day());
        }
        const std::size_t step = job_->dated_at_end ? row - 1 : row;
        const Seconds span = step < steps.size() ? steps[step] : own;
        const bool has_gap = span > 1.75 * usual;
        lengths.push_back(has_gap ? own : span);
        missing += span - lengths.back();
    }
    log_.assumptions.emplace_back(
        job_->dated_at_end
            ? "periods: each row stands for the time since the row before"
            : "periods: each row stands for the time until the next; see --dated-at-end");
    if (missing > Seconds{}) {
        warn(
            fmt::format("rows are usually {:.4g} hours apart, and {:.4g} days between rows that "
                        "lie further apart are left out",
                        usual.count() / 3600.0, missing / one_day));
    }
    return lengths;
}

std::optional<SiteRecord> SiteLogReader::record_of(const Record& row, Seconds length) const {
    const auto value = [&](const std::optional<Column>& column) {
        return column ? column->at(row, length) : 0.0;
    };
    if (!std::isfinite(value(flow_) + value(energy_) + value(wells_) + value(head_))) {
        return std::nullopt;
    }
    const double flow =
        energy_ ? flows_from_bill(pumps_, {value(energy_) * length.count(), length, value(wells_)})
                      .by_gravity
                : value(flow_);
    return SiteRecord{
        length, flow,
        job_->gross_head ? *job_->gross_head - resistance_ * flow * flow : value(head_)};
}

void SiteLogReader::review() {
    Seconds covered{};
    Seconds barren{};
    for (const SiteRecord& record : log_.records) {
        covered += record.length;
        barren += record.flow < 0.0 || record.head < 0.0 ? record.length : Seconds{};
    }
    if (covered == Seconds{}) {
        refuse("no row has all the readings that are needed");
    }
    if (barren > Seconds{}) {
        warn(
            fmt::format("for {:.3g} % of the time the flow or the useful head is negative, which "
                        "yields nothing; check the units",
                        100.0 * (barren / covered)));
    }
    const double years = covered / (365.25 * one_day);
    if (std::abs(years - std::max(std::round(years), 1.0)) > 0.05) {
        warn(fmt::format("the rows cover {:.4g} days, and are taken to stand for every season",
                         covered / one_day));
    }
    if (covered / log_.records.size() > 2.0 * one_day) {
        log_.assumptions.emplace_back(
            "flow: steady within each row's period; a flow that swings yields less, and needs a "
            "larger turbine");
    }
}

SiteLog SiteLogReader::read() {
    find_columns();
    read_flags();
    const std::vector<Seconds> lengths = period_lengths();
    std::vector<std::size_t> skipped;
    const auto start_of = [&](std::size_t row) {
        return table_.records[row].time - (job_->dated_at_end ? lengths[row] : Seconds{});
    };
    for (std::size_t row = 0; row < lengths.size(); ++row) {
        std::optional<SiteRecord> record;
        try {
            record = record_of(table_.records[row], lengths[row]);
        } catch (const InputError& error) {
            refuse(row_name(row) + ": " + error.diagnostics().front().message);
        }
        if (!record) {
            skipped.push_back(row);
            continue;
        }
        log_.records.push_back(*record);
        log_.starts.push_back(start_of(row) - start_of(0));
        if (energy_) {
            log_.billed_kwh.push_back(energy_->at(table_.records[row], Seconds{1.0}));
        }
    }
    if (!skipped.empty()) {
        warn(fmt::format("rows that lack a reading are left out: {}, from {} on", skipped.size(),
                         row_name(skipped.front())));
    }
    review();
    return std::move(log_);
}

}  // namespace

SiteLog read_site_log(const SiteLogJob& job) { return SiteLogReader{job}.read(); }

}  // namespace headrace::cli
