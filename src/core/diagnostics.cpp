#include "headrace/core/diagnostics.hpp"

#include <fmt/format.h>

#include <utility>

#include "headrace/core/detail/require.hpp"

namespace headrace {
namespace {

std::string join_lines(const std::vector<Diagnostic>& diagnostics) {
    std::string text;
    for (const Diagnostic& diagnostic : diagnostics) {
        text += text.empty() ? "" : "\n";
        text += to_string(diagnostic);
    }
    return text;
}

}  // namespace

std::string to_string(const Diagnostic& diagnostic) {
    std::string text;
    if (diagnostic.line > 0) {
        text = diagnostic.file.empty()
                   ? fmt::format("line {}: ", diagnostic.line)
                   : fmt::format("{}: line {}: ", diagnostic.file, diagnostic.line);
    } else if (!diagnostic.file.empty()) {
        text = diagnostic.file + ": ";
    }
    text += diagnostic.severity == Severity::error ? "error: " : "warning: ";
    if (diagnostic.time) {
        text += fmt::format("at {}, ", detail::clock_text(*diagnostic.time));
    }
    text += diagnostic.message;
    if (diagnostic.occurrences > 1) {
        text += fmt::format(" ({} steps in all)", diagnostic.occurrences);
    }
    return text;
}

Error::Error(std::vector<Diagnostic> diagnostics)
    : std::runtime_error(join_lines(diagnostics)),
      diagnostics_(std::make_shared<const std::vector<Diagnostic>>(std::move(diagnostics))) {}

Error::Error(Problem problem, std::string message, std::string element)
    : Error({Diagnostic{
          .problem = problem, .message = std::move(message), .element = std::move(element)}}) {}

void detail::refuse_position(std::size_t position, std::size_t size) {
    throw InputError(Problem::unknown_name,
                     fmt::format("there is no entry {} in a list of {}; is the handle or position "
                                 "from another model?",
                                 position, size));
}

}  // namespace headrace
