#pragma once

#include <deque>
#include <string>
#include <vector>

#include "headrace/io/csv_table.hpp"
#include "headrace/io/html_report.hpp"

namespace headrace::cli {

/// The tables and the report of a job that is no single run. No file gets its name before all are
/// complete.
class JobFiles {
public:
    explicit JobFiles(std::filesystem::path folder) : folder_(std::move(folder)) {}

    [[nodiscard]] CsvTable& add_table(std::string_view name,
                                      const std::vector<std::string>& columns) {
        return tables_.emplace_back(folder_ / name, columns);
    }
    void add_card(std::string_view html) { cards_ += html; }
    /// These three are also printed.
    void add_summary(std::string_view heading, const TextTable& table);
    void assume(std::string text) { assumptions_.push_back(std::move(text)); }
    void warn(const std::vector<Diagnostic>& warnings);

    /// The heading is that of the cards.
    void finish(std::string_view title, std::string_view heading);

private:
    std::filesystem::path folder_;
    std::deque<CsvTable> tables_;
    std::string cards_;
    std::vector<std::string> assumptions_;
    TextTable warnings_{"Warnings"};
};

}  // namespace headrace::cli
