#include "cli/job_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "io/files.hpp"
#include "io/report/markup.hpp"
#include "io/text_encoding.hpp"

namespace headrace::cli {

void JobFiles::add_summary(std::string_view heading, const TextTable& table) {
    cards_ += detail::html_table(table);
    print_table(heading, table);
}

void JobFiles::warn(const std::vector<Diagnostic>& warnings) {
    print_diagnostics(warnings);
    for (const Diagnostic& warning : warnings) {
        warnings_.rows.push_back({warning.message});
    }
}

void JobFiles::finish(std::string_view title, std::string_view heading) {
    TextTable assumed{"Assumed"};
    fmt::print("assumed:\n");
    for (const std::string& text : assumptions_) {
        assumed.rows.push_back({text});
        fmt::print("  {}\n", detail::as_utf8(text));
    }
    std::ranges::for_each(tables_, &CsvTable::flush);
    detail::write_file(
        folder_ / "report.html",
        detail::html_page(title, detail::html_section(heading, cards_) +
                                     detail::html_section("What it rests on",
                                                          detail::html_table(assumed) +
                                                              detail::html_table(warnings_))));
    std::ranges::for_each(tables_, &CsvTable::finish);
    fmt::print("results:    {}, and CSV files beside it\n", shown(folder_ / "report.html"));
}

}  // namespace headrace::cli
