#include "cli/list_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "headrace/core/detail/require.hpp"
#include "io/files.hpp"
#include "io/logger/cells.hpp"
#include "io/text_encoding.hpp"

namespace headrace::cli {
namespace {

using detail::logger::CellRow;

/// Fewer than were asked for, if one is missing or is there twice.
std::vector<std::size_t> places_in(const CellRow& header, const std::vector<std::string>& columns) {
    std::vector<std::size_t> places;
    for (const std::string& column : columns) {
        if (std::ranges::count(header.cells, column, detail::logger::ascii_lower) == 1) {
            places.push_back(static_cast<std::size_t>(
                std::ranges::find(header.cells, column, detail::logger::ascii_lower) -
                header.cells.begin()));
        }
    }
    return places;
}

}  // namespace

void read_list(const std::filesystem::path& file, const std::vector<std::string>& columns,
               const std::function<void(const std::vector<std::string>& cells)>& take) {
    std::size_t line = 0;
    try {
        const std::string text = detail::as_utf8(detail::decode_text(detail::read_file(file), ""));
        std::vector<CellRow> rows;
        std::vector<std::size_t> places;
        for (const char separator : {',', ';', '\t'}) {
            if (places.size() < columns.size()) {
                rows = detail::logger::split_rows(text, separator);
                places = places_in(rows.empty() ? CellRow{} : rows.front(), columns);
            }
        }
        if (places.size() < columns.size()) {
            throw InputError(Problem::syntax,
                             fmt::format("its first row must name each of the columns {} once",
                                         fmt::join(columns, ", ")));
        }
        detail::require(rows.size() > 1, "it has no rows below the names of its columns");
        for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
            line = row->line;
            detail::require(!row->unclosed_quote, "a quote is not closed");
            detail::require(row->cells.size() <= rows.front().cells.size(),
                            "the row has more cells than there are columns");
            std::vector<std::string> cells;
            for (std::size_t column = 0; column < columns.size(); ++column) {
                if (cells.emplace_back((*row)[places[column]]).empty()) {
                    throw InputError(Problem::syntax, "the row has no " + columns[column]);
                }
            }
            take(cells);
        }
    } catch (const InputError& error) {
        std::vector<Diagnostic> found = error.diagnostics();
        for (Diagnostic& diagnostic : found) {
            diagnostic.file = file.string();
            diagnostic.line = line;
        }
        throw InputError(std::move(found));
    }
}

}  // namespace headrace::cli
