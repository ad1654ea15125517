#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/words.hpp"
#include "headrace/core/diagnostics.hpp"
#include "headrace/network/model.hpp"

namespace headrace::detail::inp {

enum class Section : std::uint8_t {
    title,
    junctions,
    reservoirs,
    tanks,
    pipes,
    pumps,
    valves,
    demands,
    emitters,
    leakage,
    status,
    patterns,
    curves,
    controls,
    rules,
    energy,
    times,
    options,
    tags,
    coordinates,
    vertices,
    quality,
    sources,
    reactions,
    mixing,
    // From here on they are kept as text.
    report,
    labels,
    backdrop,
    roughness,
};

inline constexpr std::array<std::string_view, 29> section_names{
    "TITLE",  "JUNCTIONS",   "RESERVOIRS", "TANKS",    "PIPES",    "PUMPS",
    "VALVES", "DEMANDS",     "EMITTERS",   "LEAKAGE",  "STATUS",   "PATTERNS",
    "CURVES", "CONTROLS",    "RULES",      "ENERGY",   "TIMES",    "OPTIONS",
    "TAGS",   "COORDINATES", "VERTICES",   "QUALITY",  "SOURCES",  "REACTIONS",
    "MIXING", "REPORT",      "LABELS",     "BACKDROP", "ROUGHNESS"};

[[nodiscard]] constexpr std::string_view name_of(Section section) {
    return section_names.at(static_cast<std::size_t>(section));
}

/// A line that is not blank, without the space around it.
struct Line {
    std::string_view text;
    std::size_t number = 0;
};

/// A run of lines under one heading.
struct Block {
    std::string_view text;
    std::size_t first_line = 0;
};

/// Hands out the lines of a block that are not blank. A line ends at a line feed, with any returns
/// before it, or at a return by itself.
class LineReader {
public:
    explicit LineReader(Block block)
        : text_(block.text), number_(block.first_line - 1), feed_(text_.find('\n')) {}

    [[nodiscard]] std::optional<Line> next();
    /// Where the next line starts.
    [[nodiscard]] std::size_t position() const { return std::min(start_, text_.size()); }

private:
    std::string_view text_;
    std::size_t number_;
    std::size_t start_ = 0;
    std::size_t feed_;
};

/// A file's text by section, with repeated sections merged.
struct Sections {
    std::array<std::vector<Block>, section_names.size()> blocks;
    std::array<std::size_t, section_names.size()> line_counts{};
    std::vector<KeptSection> foreign;  ///< sections that are no part of the format
    bool any = false;

    [[nodiscard]] std::size_t line_count(Section section) const {
        return line_counts.at(static_cast<std::size_t>(section));
    }

    template <class Visitor>
    void for_lines(Section section, const Visitor& visit) const {
        for (const Block block : blocks.at(static_cast<std::size_t>(section))) {
            LineReader lines{block};
            while (const auto line = lines.next()) {
                visit(*line);
            }
        }
    }
};

/// Stops at [END], at Ctrl-Z or at the end of the text, with a warning if data follow.
[[nodiscard]] Sections split_sections(std::string_view text, std::vector<Diagnostic>& findings);

[[nodiscard]] constexpr std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_space(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_space(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

}  // namespace headrace::detail::inp
