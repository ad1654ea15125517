#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "headrace/core/detail/name_index.hpp"
#include "io/inp/row.hpp"
#include "io/inp/units.hpp"

namespace headrace::detail::inp {

/// What the readers of the sections share: the model so far, its names, and the findings.
class Reader {
public:
    Reader(std::string_view text, std::vector<Diagnostic> earlier_findings);

    /// Calls `read(row)` for each row of a section, and notes the errors that it throws.
    void for_rows(Section section, const std::function<void(Row&)>& read);
    [[nodiscard]] const Sections& sections() const { return sections_; }

    /// The comment on the line above the row being read, if that line holds nothing else.
    [[nodiscard]] std::string_view comment_above() const { return comment_above_; }
    /// Warns about the row being read.
    void warn(Problem problem, std::string_view message);
    /// Keeps the row being read as text.
    void keep(const Row& row);

    /// Each throws a RowError if the name in that place of the row is not defined.
    [[nodiscard]] NodeId node(const Row& row, std::size_t at, std::string_view field) const;
    [[nodiscard]] LinkId link(const Row& row, std::size_t at, std::string_view field) const;
    /// None if the token is absent or empty.
    [[nodiscard]] std::optional<PatternId> pattern(const Row& row, std::size_t at) const;
    /// Converts the curve to SI for this use. A curve with two kinds of use becomes two curves.
    [[nodiscard]] CurveId curve(const Row& row, std::size_t at, CurveKind kind);
    /// One stray item from here on is a warning; more may be a clause, and are an error.
    void expect_end(const Row& row, std::size_t at);
    /// Warns if a row of fewer than `usual` items seems to go on in its comment, or if it has a
    /// number beyond its `most` items.
    void expect_items(const Row& row, std::size_t usual, std::size_t most);
    void warn_of_comment(const Row& row);
    /// For a row whose last number, a minor loss, is large: a space in a number shifts all after
    /// it.
    void doubt_thousands(const Row& row, std::initializer_list<std::size_t> places);
    /// Reads a time that ends the row.
    [[nodiscard]] Seconds last_time(const Row& row, std::size_t at, std::string_view field);

    Node& add_node(const Row& row, decltype(Node::element) element);
    Link& add_link(const Row& row, decltype(Link::element) element);
    /// Takes the points as they are, and makes the ID unique.
    CurveId add_curve(std::string id, CurveKind kind, std::vector<Point> points, std::size_t line);
    void convert_curve(Index curve, CurveKind kind);

    Model model;
    std::vector<Diagnostic> findings;
    Units units;
    NameIndex node_names;
    NameIndex link_names;
    NameIndex pattern_names;
    NameIndex curve_names;
    std::vector<Curve> curves_as_read;  ///< in the file's units, with the kind that the file states

private:
    void note(Severity severity, Problem problem, std::string_view message);

    Sections sections_;
    Section section_ = Section::title;
    Row row_;
    std::string_view comment_above_;
    std::set<std::string, std::less<>> rejected_links_;
};

/// Throws an InputError for the options of EPANET 3, whose rows mean other things too.
void refuse_epanet_3(const Reader& reader);

// In the order in which they must run.
void read_patterns(Reader& reader);
void read_options(Reader& reader);
void read_times(Reader& reader);
void read_curves(Reader& reader);
void read_nodes(Reader& reader);
void read_links(Reader& reader);
void read_energy(Reader& reader);
void read_controls(Reader& reader);
void read_rules(Reader& reader);
void convert_unused_curves(Reader& reader);
void read_quality(Reader& reader);
void read_annotations(Reader& reader);

/// A status word, or a setting in the units of the link.
[[nodiscard]] Action read_action(const Reader& reader, const Row& row, LinkId link, std::size_t at);

}  // namespace headrace::detail::inp
