#pragma once

// A study's report.html: its summary, its own plots, and one of its runs in full.

#include <filesystem>
#include <headrace/io/html_report.hpp>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

namespace study {

using Json = nlohmann::ordered_json;
using Path = std::filesystem::path;

struct Page {
    std::string title;
    std::vector<headrace::Plot> plots{};
    std::string shown_case{};
    std::optional<headrace::HtmlReport> report{};  ///< of that case

    void write(const Json& summary, const Path& file);
};

/// An observer that puts a run on the page, if there is one.
class Showcase {
public:
    Showcase(Page* page, const std::string& name, const headrace::Network& network,
             headrace::HtmlReportOptions plotted = {});

    void operator()(const headrace::Step& step) const {
        if (report_ != nullptr) {
            (*report_)(step);
        }
    }

    template <class Engine>
    void conclude(const Engine& engine) const {
        if (report_ != nullptr) {
            report_->conclude(engine);
        }
    }

private:
    headrace::HtmlReport* report_ = nullptr;
};

/// A column of one of the study's CSV files, over its time in the given unit.
[[nodiscard]] headrace::PlotLine line_from(const Path& file, const std::string& column,
                                           std::string name, headrace::Seconds unit);

}  // namespace study
