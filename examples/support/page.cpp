#include "page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <headrace/io/logger_csv.hpp>

namespace study {
namespace {

using headrace::TextTable;

// NOLINTNEXTLINE(misc-no-recursion)
std::string cell_text(const Json& value) {
    if (value.is_number()) {
        const auto number = value.get<double>();
        return std::abs(number) >= 1000.0 ? fmt::format("{:.0f}", number)
                                          : fmt::format("{:.4g}", number);
    }
    if (!value.is_array()) {
        return value.is_string() ? value.get<std::string>() : "";
    }
    std::string text;
    for (const Json& part : value) {
        text += text.empty() ? "" : ", ";
        text += part.is_array() ? fmt::format("({})", cell_text(part)) : cell_text(part);
    }
    return text;
}

std::string label_of(std::string key) {
    std::ranges::replace(key, '_', ' ');
    return key;
}

/// Objects with the same keys, as a row per key and a column per object.
TextTable table_of_list(const std::string& title, const Json& list) {
    TextTable table{title};
    for (const auto& entry : list.front().items()) {
        auto& row = table.rows.emplace_back(1, label_of(entry.key()));
        for (const Json& object : list) {
            row.push_back(cell_text(object.at(entry.key())));
        }
    }
    return table;
}

std::vector<TextTable> tables_of(const Json& summary, TextTable first) {
    std::vector<TextTable> tables;
    std::deque<std::pair<TextTable, const Json*>> objects{{std::move(first), &summary}};
    for (; !objects.empty(); objects.pop_front()) {
        auto& [table, object] = objects.front();
        const auto position = std::ssize(tables);
        for (const auto& entry : object->items()) {
            const Json& value = entry.value();
            const std::string title =
                (object == &summary ? "" : table.title + ": ") + label_of(entry.key());
            if (value.is_object()) {
                objects.emplace_back(TextTable{title}, &value);
            } else if (value.is_array() && !value.empty() && value.front().is_object()) {
                tables.push_back(table_of_list(title, value));
            } else {
                table.rows.push_back({label_of(entry.key()), cell_text(value)});
            }
        }
        tables.insert(tables.begin() + position, std::move(table));
    }
    return tables;
}

}  // namespace

void Page::write(const Json& summary, const Path& file) {
    if (!report) {
        throw std::logic_error("the study has shown no run");
    }
    for (const headrace::Plot& plot : plots) {
        report->add(plot);
    }
    for (const TextTable& table :
         tables_of(summary, {"summary", {}, {{"case shown in full below", shown_case}}})) {
        report->add(table);
    }
    report->write(file);
}

Showcase::Showcase(Page* page, const std::string& name, const headrace::Network& network,
                   headrace::HtmlReportOptions plotted) {
    if (page != nullptr) {
        plotted.title = page->title;
        page->shown_case = name;
        report_ = &page->report.emplace(network, std::move(plotted));
    }
}

headrace::PlotLine line_from(const Path& file, const std::string& column, std::string name,
                             headrace::Seconds unit) {
    const headrace::LoggerTable table = headrace::read_logger_csv(file, {.decimal_mark = '.'});
    const std::size_t channel = table.channel(column);
    headrace::PlotLine line{std::move(name)};
    for (const headrace::Record& record : table.records) {
        line.points.push_back({record.time / unit, record.values[channel]});
    }
    return line;
}

}  // namespace study
