#include "headrace/io/csv_table.hpp"

#include "headrace/core/detail/require.hpp"
#include "io/csv_cells.hpp"
#include "io/files.hpp"

namespace headrace {

CsvTable::CsvTable(const std::filesystem::path& path, const std::vector<std::string>& columns)
    : file_(std::make_unique<detail::OutputFile>(detail::created_folder(path.parent_path()) /
                                                 path.filename())),
      columns_(columns.size()) {
    add_row({columns.begin(), columns.end()});
}

CsvTable::CsvTable(CsvTable&& other) noexcept = default;
CsvTable& CsvTable::operator=(CsvTable&& other) noexcept = default;
CsvTable::~CsvTable() = default;

void CsvTable::add_row(const std::vector<Cell>& cells) {
    if (!file_) {
        throw OutputError(Problem::file_access, "the CSV file is already finished");
    }
    detail::require(!cells.empty() && cells.size() == columns_,
                    "a row needs one cell per column, and at least one");
    row_.clear();
    for (const Cell& cell : cells) {
        if (const auto* text = std::get_if<std::string_view>(&cell)) {
            detail::append_csv_text(row_, *text);
        } else if (const auto number = std::get<std::optional<double>>(cell)) {
            detail::append_csv_number(row_, *number);
        }
        row_ += ',';
    }
    row_.back() = '\n';
    file_->write(row_);
}

void CsvTable::flush() {
    if (file_) {
        file_->flush();
    }
}

void CsvTable::finish() {
    if (const auto file = std::move(file_)) {
        file->close();
        file->publish();
    }
}

}  // namespace headrace
