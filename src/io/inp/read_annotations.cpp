// The title, the map, tags, and the sections that are kept as text.

#include <utility>

#include "io/inp/reader.hpp"

namespace headrace::detail::inp {
namespace {

/// A fault in these sections changes no result, so it is a warning, and one for the section will
/// do.
template <class Read>
void read_leniently(Reader& reader, Section section, const Read& read) {
    bool warned = false;
    reader.for_rows(section, [&](const Row& row) {
        try {
            read(row);
        } catch (const RowError& error) {
            const std::string cause = error.what();
            if (!cause.empty() && !std::exchange(warned, true)) {
                reader.warn(
                    error.problem(),
                    cause + "; this row and any other faulty one in the section are ignored");
            }
        }
    });
}

Point read_point(const Row& row) {
    return {row.number(1, "X coordinate"), row.number(2, "Y coordinate")};
}

}  // namespace

void read_annotations(Reader& reader) {
    Model& model = reader.model;
    reader.sections().for_lines(Section::title,
                                [&](Line line) { model.title.emplace_back(line.text); });
    read_leniently(reader, Section::coordinates, [&](const Row& row) {
        model[reader.node(row, 0, "node")].position = read_point(row);
    });
    read_leniently(reader, Section::vertices, [&](const Row& row) {
        model[reader.link(row, 0, "link")].vertices.push_back(read_point(row));
    });
    read_leniently(reader, Section::tags, [&](const Row& row) {
        const bool on_link = row.choice<bool>(0, Keywords<2>{"NODE", "LINK"}, "object");
        (on_link ? model[reader.link(row, 1, "link")].tag
                 : model[reader.node(row, 1, "node")].tag) = row[2];
    });
    read_leniently(reader, Section::roughness, [](const Row&) {
        throw RowError(Problem::old_spelling, "EPANET 2 does not use this section");
    });

    for (auto index = static_cast<std::size_t>(Section::report); index < section_names.size();
         ++index) {
        KeptSection kept{std::string{section_names.at(index)}};
        reader.sections().for_lines(static_cast<Section>(index),
                                    [&](Line line) { kept.lines.emplace_back(line.text); });
        if (!kept.lines.empty()) {
            model.file.kept.push_back(std::move(kept));
        }
    }
    model.file.kept.insert(model.file.kept.end(), reader.sections().foreign.begin(),
                           reader.sections().foreign.end());
}

}  // namespace headrace::detail::inp
