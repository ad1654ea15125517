#pragma once

// Turns a user's table of flows or electricity bills into the records of a turbine site.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "headrace/energy/site_assessment.hpp"
#include "headrace/io/logger_csv.hpp"

namespace headrace::cli {

/// A column of the table. Its unit is taken from its name unless it is given.
struct LoggedQuantity {
    std::string column;
    std::string unit;
};

struct SiteLogJob {
    std::filesystem::path file;
    LoggerOptions logger;
    LoggedQuantity flow, energy, wells, head;
    std::vector<std::string> pumps;    ///< SHARE:HEAD[:RESISTANCE[:EFFICIENCY]]
    std::optional<double> gross_head;  ///< m
    std::string loss;                  ///< HEAD:FLOW
    bool dated_at_end = false;
};

struct SiteLog {
    std::vector<SiteRecord> records{};
    std::vector<Seconds> starts{};     ///< by record, since the first
    std::vector<double> billed_kwh{};  ///< by record, if they are bills
    std::vector<std::string> assumptions{};
    std::vector<Diagnostic> warnings{};
};

/// Throws an InputError that names the column, the row or the flag.
[[nodiscard]] SiteLog read_site_log(const SiteLogJob& job);

}  // namespace headrace::cli
