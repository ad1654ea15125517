#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "headrace/io/inp.hpp"
#include "io/inp/keywords.hpp"
#include "io/inp/sections.hpp"
#include "io/inp/units.hpp"
#include "network/findings.hpp"
#include "network/kept_names.hpp"

namespace headrace::detail::inp {

/// An SI value in a file's unit, with as few digits as read back to the same value.
[[nodiscard]] std::string number(double value, double unit = 1.0);

/// What the writers of the sections share.
class Writer {
public:
    Writer(const Model& model, const WriteOptions& options);

    /// Starts a section, with the names of its columns.
    void begin(Section section, std::string_view columns = {});
    void row(std::initializer_list<std::string_view> cells, std::string_view comment = {});
    void line(std::string_view text);
    /// While set, lines are written as comments: EPANET 2.2 has no other way to disable a control.
    void comment_out(bool enabled) { commented_ = enabled; }
    /// Writes the lines that were kept for the present section.
    void kept_lines();

    template <class Id>
    [[nodiscard]] std::string name(Id id) const {
        return as_token(model()[id].id);
    }

    template <class Id>
    [[nodiscard]] std::string name(std::optional<Id> id) const {
        return id ? name(*id) : "";
    }

    /// Where to note what cannot be written, or what EPANET would not read.
    [[nodiscard]] Findings about(Subject subject) { return {result_.warnings, subject}; }
    /// An error if the output is for EPANET 2.2.
    void needs_2_3(Subject subject, std::string_view feature);

    [[nodiscard]] const Model& model() const { return *model_; }
    [[nodiscard]] const Units& units() const { return units_; }
    [[nodiscard]] FlowUnit flow_unit() const { return flow_unit_; }
    [[nodiscard]] PressureUnit pressure_unit() const { return pressure_unit_; }
    [[nodiscard]] bool is_2_3() const { return version_ == InpVersion::epanet_2_3; }

    /// Throws the errors, if there were any.
    [[nodiscard]] InpText finish();

private:
    const Model* model_;
    InpVersion version_;
    FlowUnit flow_unit_;
    PressureUnit pressure_unit_;
    Units units_;
    Section section_ = Section::title;
    bool commented_ = false;
    InpText result_;
};

/// Notes what the format cannot hold, and what EPANET would refuse or take otherwise.
void check_model(Writer& out, const Network& network);

void write_nodes(Writer& out);
void write_links(Writer& out);
void write_tables(Writer& out);
void write_map(Writer& out);
void write_controls(Writer& out);
void write_rules(Writer& out);
void write_quality(Writer& out);
/// Within [OPTIONS].
void write_quality_options(Writer& out);

}  // namespace headrace::detail::inp
