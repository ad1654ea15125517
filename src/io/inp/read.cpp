#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "headrace/io/inp.hpp"
#include "headrace/network/detail/topology.hpp"
#include "io/files.hpp"
#include "io/inp/odd_spaces.hpp"
#include "io/inp/reader.hpp"
#include "io/text_encoding.hpp"
#include "network/findings.hpp"
#include "network/validate.hpp"

namespace headrace {
namespace {

using detail::inp::Reader;

template <class Element>
bool warn_of_code_page(const std::vector<Element>& elements, std::vector<Diagnostic>& findings) {
    const auto found = std::ranges::find_if_not(elements, detail::is_utf8, &Element::id);
    if (found != elements.end()) {
        findings.push_back(
            {.severity = Severity::warning,
             .problem = Problem::encoding,
             .message = fmt::format("the ID {} is not UTF-8; results show such IDs as "
                                    "Windows-1252, unless the file's encoding is given",
                                    detail::as_utf8(found->id)),
             .element = found->id,
             .line = found->line});
    }
    return found != elements.end();
}

InpInspection read_sections(std::string text) {
    std::vector<Diagnostic> findings;
    detail::inp::mend_odd_spaces(text, findings);
    Reader reader{text, std::move(findings)};
    if (!reader.sections().any) {
        throw InputError(
            Problem::syntax,
            text.empty()
                ? "the file is empty"
                : "this is not an EPANET input file: it has no section such as [JUNCTIONS]");
    }
    using namespace detail::inp;  // NOLINT(google-build-using-namespace)
    refuse_epanet_3(reader);
    for (const auto read :
         {read_patterns, read_options, read_times, read_curves, read_nodes, read_links, read_energy,
          read_controls, read_rules, convert_unused_curves, read_quality, read_annotations}) {
        read(reader);
    }
    if (!warn_of_code_page(reader.model.nodes, reader.findings)) {
        warn_of_code_page(reader.model.links, reader.findings);
    }
    return {std::move(reader.model), std::move(reader.findings)};
}

/// Everything but the check of the model. `load` yields the file's bytes.
template <class Load>
InpInspection read_model(const Load& load, const std::string& name, const ReadOptions& options) {
    InpInspection read;
    try {
        read = read_sections(detail::decode_text(load(), options.encoding));
    } catch (const InputError& error) {
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        diagnostics.front().file = name;
        throw InputError(std::move(diagnostics));
    }
    read.model.file.name = name;
    return read;
}

/// Adds the model's faults, apart from those of rows that could not be read in the first place.
void complete_findings(InpInspection& read) {
    std::set<std::size_t> faulty_lines;
    for (const Diagnostic& finding : read.diagnostics) {
        if (finding.severity == Severity::error) {
            faulty_lines.insert(finding.line);
        }
    }
    std::vector<Diagnostic> findings;
    detail::Topology unused;
    detail::validate(read.model, unused, findings);
    // What stands in for a row that could not be read is no slip of the user's.
    std::erase_if(findings, [&](const Diagnostic& finding) {
        return !faulty_lines.empty() && finding.problem == Problem::implausible_input;
    });
    std::ranges::copy_if(
        findings, std::back_inserter(read.diagnostics),
        [&](const Diagnostic& finding) { return !faulty_lines.contains(finding.line); });
    detail::file_and_sort(read.diagnostics, read.model.file.name);
}

Network make_network(InpInspection read) {
    if (detail::has_errors(read.diagnostics)) {
        complete_findings(read);
        detail::throw_errors(read.diagnostics);
    }
    return detail::NetworkAccess::make(std::move(read.model), std::move(read.diagnostics));
}

}  // namespace

Network read_inp(const std::filesystem::path& path, const ReadOptions& options) {
    return make_network(
        read_model([&] { return detail::read_file(path); }, path.string(), options));
}

Network parse_inp(std::string_view text, const ReadOptions& options) {
    return make_network(read_model([&] { return std::string{text}; }, "", options));
}

InpInspection inspect_inp(const std::filesystem::path& path, const ReadOptions& options) {
    try {
        InpInspection read =
            read_model([&] { return detail::read_file(path); }, path.string(), options);
        complete_findings(read);
        return read;
    } catch (const InputError& error) {
        return {.diagnostics = error.diagnostics()};
    }
}

}  // namespace headrace
